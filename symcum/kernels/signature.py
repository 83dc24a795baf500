"""A kernel's arguments as Python's parameters, which is how fitting libraries read them."""

import keyword
from collections.abc import Collection, Sequence
from inspect import Parameter, Signature


def signature_of(arguments: Sequence[str], required: Collection[str]) -> Signature:
    """The signature, with any name respelled that Python does not allow.

    Only arguments after the last required one can show a default.

    >>> str(signature_of(["a b", "alpha", "lambda", "t"], {"a b", "lambda"}))
    '(a_b, alpha, lambda_, t=0.0)'
    """
    first_optional = max((k + 1 for k, name in enumerate(arguments) if name in required), default=0)
    taken, parameters = set(arguments), []
    for position, name in enumerate(arguments):
        if not name.isidentifier() or keyword.iskeyword(name):
            name = "".join(c if f"_{c}".isidentifier() else "_" for c in name)
            name = name if name.isidentifier() else f"x{name}"
            while name in taken or keyword.iskeyword(name):
                name += "_"
            taken.add(name)
        default = Parameter.empty if position < first_optional else 0.0
        parameters.append(Parameter(name, Parameter.POSITIONAL_OR_KEYWORD, default=default))
    return Signature(parameters)
