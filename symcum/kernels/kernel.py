"""Exact formulas as fast NumPy functions whose every value can be trusted."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from numbers import Number
from typing import TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from symcum import pickles
from symcum.algebra import names
from symcum.algebra.array_types import Flags, Floats
from symcum.algebra.horner_form import argument_names
from symcum.errors import InputError, brief
from symcum.kernels.dispatch import Dispatcher
from symcum.kernels.generated.runtime import Doubles
from symcum.kernels.released import Released, ReleasedProgram, translated
from symcum.kernels.signature import signature_of
from symcum.models import labelled
from symcum.models.arrays import broadcast_shape, masked_reals
from symcum.models.parameters import Name, Value, by_name
from symcum.models.parsing.values import expression
from symcum.output.result import Result, view
from symcum.output.views import Formulas
from symcum.programs.compiler import compiled

Evaluable: TypeAlias = "Value | Result | sp.MatrixBase | np.ndarray | Sequence[Evaluable]"

_Broadcast: TypeAlias = tuple[list[Doubles], tuple[int, ...], list[Flags]]  # values, shape, masks

_SCALARS = frozenset({float, int, np.float64, np.int64})


class Kernel:
    """A formula as a function of arrays, made by `lambdify`.

    Each value has a relative error below 1e-11, and is in the formula's own units. A kernel
    pickles, and threads may share one. It has a signature, so `scipy.optimize.curve_fit` and lmfit
    can fit it.

    Parameters
    ----------
    what, arguments
        As for `lambdify`.

    Attributes
    ----------
    arguments : tuple of str
        The names of the arguments, in the order in which they are taken by position.

    Examples
    --------
    >>> from symcum import alpha, beta
    >>> kernel = lambdify([alpha + beta, alpha * beta])
    >>> kernel.arguments
    ('alpha', 'beta')
    >>> kernel([1, 2], beta=3)
    array([[4., 3.],
           [5., 6.]])
    """

    # What is compiled stays out of `vars`, and so out of pickles.
    __slots__ = ("__dict__", "__weakref__", "_dispatcher")
    _formulas: tuple[sp.Expr, ...]
    _program: ReleasedProgram | Released | None = None

    def __init__(self, what: Evaluable, *, arguments: Iterable[Name] | None = None) -> None:
        implied: list[sp.Symbol] = []
        try:
            self._shape, formulas = _entries(what, implied)
            free = set().union(*(formula.free_symbols for formula in formulas))
            occurring = argument_names(free)
            if arguments is None:
                self._arguments = argument_names({*free, *implied})
                self._required = occurring
            else:
                self._arguments = self._required = _chosen(arguments, occurring)
            self._formulas = tuple(formulas)
            self._compile()
        except RecursionError:
            raise InputError("the formula is nested too deeply to lambdify") from None

    def _compile(self) -> None:
        if isinstance(self._program, ReleasedProgram):
            self._program = self._program.plain()
        released, arguments = self._program, self._arguments
        program = translated(released) if released else compiled(self._formulas, arguments)
        self._dispatcher = Dispatcher(program, arguments)
        self.__signature__ = signature_of(arguments, self._required)
        vars(self).setdefault("__name__", "kernel")  # lmfit needs one

    def __reduce__(self) -> tuple[object, ...]:
        return pickles.reduced(self, {k: x for k, x in vars(self).items() if k != "__signature__"})

    def __setstate__(self, state: Mapping[str, object]) -> None:
        vars(self).update(state)
        self._compile()

    @property
    def arguments(self) -> tuple[str, ...]:
        """The names of the arguments, in the order in which they are taken by position."""
        return self._arguments

    def __call__(self, /, *values: Value | ArrayLike, **keywords: Value | ArrayLike) -> Floats:
        """The values of the formula.

        Parameters
        ----------
        *values, **keywords : number or array_like
            The arguments, in the order of `arguments` or by name. A float stands for the decimal
            that it prints as. Arrays broadcast; those of pandas and xarray are paired by label.

        Returns
        -------
        ndarray or numpy.float64
            The axes of the arguments, then those of a sequence or a matrix of formulas. It is nan
            where an argument is nan, and masked where one is masked.

        Raises
        ------
        InputError
            If an argument is missing or not real, or if at some point the formula has a pole, has
            no single limit or is not real.
        ConvergenceError
            If a value is too large for a float, or needs an integral that does not converge.
        """
        given: Sequence[object] = values
        if keywords or len(values) != len(self._arguments):
            given = self._in_order(values, keywords)
        if _SCALARS.issuperset(map(type, given)):
            outputs, sure = self._dispatcher.generated.at_point(given)
            if sure and not self._shape:
                return np.float64(outputs[0])  # type: ignore[return-value]
            if sure:
                return np.array(outputs, np.float64).reshape(self._shape)
        doubles, shape, masks = _plain(given) or self._converted(given)
        out = self._dispatcher.evaluate(doubles, shape)
        if masks:
            hidden = np.zeros(out.shape, dtype=bool)
            for mask in masks:
                hidden |= mask[..., None]
            out = np.ma.MaskedArray(out, hidden)
        return out.reshape(shape + self._shape)[()]

    def _in_order(self, values: Sequence[object], keywords: Mapping[str, object]) -> list[object]:
        """A value for every argument, in order. One that is not needed and not given is 0."""
        arguments = self._arguments
        if len(values) > len(arguments):
            known = names.listed(arguments)
            raise InputError(f"{len(values)} values are too many; the kernel takes: {known}")
        rest = arguments[len(values) :]
        if not all(map(rest.__contains__, keywords)):
            spelled = dict(zip(self.__signature__.parameters, arguments, strict=True))
            named = dict(zip(arguments, values, strict=False))
            for key, value in keywords.items():
                named = by_name(arguments, named, {spelled.get(key, key): value}, "the kernel")
            keywords = named
        if missing := [name for name in rest if name not in keywords and name in self._required]:
            raise InputError(
                f"a value is needed for {names.listed(missing)}; "
                f"the kernel takes: {names.listed(arguments)}"
            )
        return [*values, *[keywords.get(name, 0.0) for name in rest]]

    def _converted(self, given: Sequence[object]) -> _Broadcast:
        arrays, masks = {}, []
        for name, value in labelled.paired(dict(zip(self._arguments, given, strict=True))).items():
            arrays[name], mask = masked_reals(value, name)
            masks += [] if mask is None else [mask]
        doubles = [x.item() if x.size == 1 else x for x in arrays.values()]
        return doubles, broadcast_shape(arrays), masks

    def __repr__(self) -> str:
        shape = f", giving shape {self._shape}" if self._shape else ""
        return f"<Kernel of ({', '.join(self._arguments)}){shape}>"


def lambdify(what: Evaluable, *, arguments: Iterable[Name] | None = None) -> Kernel:
    """Turn exact formulas into a fast function of numbers and arrays.

    It works in floats with a bound on their error, and redoes doubtful points at higher precision,
    so that each value has a relative error below 1e-11. Where a formula has only a limit, it gives
    the limit; a pole, or a value too large for a float, is an error.

    Parameters
    ----------
    what : expression, text, result, matrix or sequence of these
        The formulas. A result must have an `expr`, as a series and a trajectory do.
    arguments : sequence of str or Symbol, optional
        The arguments in order, all of which are then required. By default they are the formula's
        symbols and its model's parameters, in alphabetical order, and a parameter that has dropped
        out of the formula may be left out of a call.

    Returns
    -------
    Kernel
        The function.

    Raises
    ------
    InputError
        If `what` is not a real formula, or `arguments` lacks one of its symbols.

    Examples
    --------
    >>> from symcum import alpha, beta
    >>> rate = lambdify(2 * alpha * beta * sp.coth(alpha))
    >>> rate(alpha=[0, 1, 1000], beta=0.01)
    array([ 0.02      ,  0.02626071, 20.        ])
    """
    return Kernel(what, arguments=arguments)


def _plain(given: Sequence[object]) -> _Broadcast | None:
    """The arguments, if they are numbers and arrays of doubles of one shape; or else None."""
    doubles: list[Doubles] = []
    shape: tuple[int, ...] = ()
    for x in given:
        if type(x) is float or type(x) is np.float64 or (type(x) is int and abs(x) < 2**53):
            doubles.append(float(x))
        elif type(x) is np.ndarray and x.dtype == np.float64 and shape in ((), x.shape):
            shape = x.shape
            doubles.append(x.item() if x.size == 1 else x)
        else:
            return None
    return doubles, shape, []


def _entries(what: object, implied: list[sp.Symbol]) -> tuple[tuple[int, ...], list[sp.Expr]]:
    """The shape of `what`, and its expressions by rows. Results' arguments join `implied`."""
    if isinstance(what, sp.MatrixBase):
        return what.shape, [_scalar(entry) for entry in what.flat()]
    if isinstance(what, np.ndarray | sp.NDimArray):
        return _entries(what.tolist(), implied)
    if isinstance(what, Sequence | sp.Tuple) and not isinstance(what, str | bytes):
        parts = [_entries(part, implied) for part in what]
        shapes = {shape for shape, _ in parts} or {()}
        if len(shapes) > 1:
            raise InputError("the parts of the sequence differ in shape; lambdify each by itself")
        return (len(parts), *shapes.pop()), [entry for _, entries in parts for entry in entries]
    if not isinstance(what, Result):
        return (), [_scalar(what)]
    if not hasattr(what, "expr"):
        choices = ", ".join(f".{name}" for name in _fields(what))
        raise InputError(
            f"this {type(what).__name__} is not one formula; lambdify one of its fields: {choices}"
        )
    if isinstance(shown := view(what), Formulas):
        implied.extend(shown.arguments)
    return _entries(what.expr, implied)


def _scalar(what: object) -> sp.Expr:
    if isinstance(what, sp.Expr) and not what.is_Matrix and not isinstance(what, sp.Poly):
        return what
    if isinstance(what, str | Number | sp.Poly):
        return expression(what, "the formula")
    if isinstance(what, sp.Equality):
        raise InputError("an equation is not one formula; lambdify its .lhs or its .rhs")
    raise InputError(
        f"{brief(what)} is not a formula; give a SymPy expression or matrix, a result with .expr, "
        "or a list of these"
    )


def _fields(result: object) -> list[str]:
    """The public attributes of a result that hold formulas, or failing that all of them."""

    def leaves(value: object) -> Iterator[object]:
        yield from value[:1] if isinstance(value, tuple) else [value]

    own = [field.name for field in fields(result)] if is_dataclass(result) else []
    public = [name for name in dict.fromkeys([*own, *dir(result)]) if not name.startswith("_")]
    formulas = [
        name
        for name in public
        for leaf in leaves(getattr(result, name))
        if (isinstance(leaf, sp.Basic) and not leaf.is_Symbol) or hasattr(leaf, "expr")
    ]
    return formulas or public


def _chosen(arguments: object, occurring: Sequence[str]) -> tuple[str, ...]:
    """The user's own list of arguments, which must have every name in the formula, once."""
    if isinstance(arguments, str | sp.Symbol):
        arguments = [arguments]
    if isinstance(arguments, set | frozenset) or not isinstance(arguments, Iterable):
        raise InputError(f"arguments must be a list of symbols, in order, not {brief(arguments)}")
    chosen = tuple(map(names.name_of, arguments))
    if len(set(chosen)) < len(chosen):
        raise InputError(f"arguments has a symbol twice: {names.listed(chosen)}; give each once")
    if missing := [name for name in occurring if name not in chosen]:
        raise InputError(
            f"arguments lacks {names.listed(missing)}; "
            f"the formula's names are: {names.listed(occurring)}"
        )
    return chosen
