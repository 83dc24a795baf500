"""The text of an identity: read into two trees, and set as SymPy expressions."""

import re
from collections.abc import Iterator

import sympy as sp

from symcum.algebra.names import GREEK
from symcum.algebra.polynomials import to_rational
from symcum.errors import InputError, brief
from symcum.models.parsing.syntax import Node, fault, parse_equation

_USAGE = {
    "K": "K(n, l)",
    "M": "M(l, n)",
    "binomial": "binomial(n, k)",
    "delta": "delta(n, m)",
    "factorial": "factorial(n)",
    "stirling1": "stirling1(n, k)",
    "stirling2": "stirling2(n, k)",
    "sum": "sum(term, index, first, last)",
}
_HEADS = {"binomial": sp.binomial, "delta": sp.KroneckerDelta, "factorial": sp.factorial}
# A word before a bracket, or a letter before a bracket with a comma in it. n(n-1) is a product.
_CALL = re.compile(
    r"(?<![A-Za-z_])(?:([A-Za-z]{2}[A-Za-z0-9]*)\(|([A-Za-z][0-9]*)\s*\([^(),]*,)", re.ASCII
)


def read(text: object) -> tuple[Node, Node]:
    """The two sides of an identity, with every call and name in order."""
    if not isinstance(text, str):
        raise InputError(f'an identity is text, such as "K(n,1) = 1", not {brief(text)}')
    try:
        sides = parse_equation(text, _USAGE)
    except InputError as error:
        if "was not expected" in str(error):
            _refuse_unknown_calls(text)
        raise
    _refuse_unknown_calls(text)
    nodes = [node for side in sides for node in side.walk()]
    letters = {node.value for node in nodes if node.kind == "name"}
    for node in nodes:
        if node.kind == "call":
            usage = _USAGE[node.value]
            wrong_index = node.value == "sum" and "name" not in (n.kind for n in node.children[1:2])
            if len(node.children) != usage.count(",") + 1 or wrong_index:
                raise fault(text, node.position, f"write {usage}")
        if node.kind == "name" and len(node.value) > 1 and set(node.value) <= letters:
            problem = f"{node.value} is ambiguous: write {'*'.join(node.value)}, or another name"
            raise fault(text, node.position, problem)
    return sides


def _refuse_unknown_calls(text: str) -> None:
    """Refuse a call such as fibonacci(n), which would be read as an index times n."""
    for call in _CALL.finditer(text):
        name = call[1] or call[2]
        if name not in _USAGE and name not in GREEK.values():
            raise fault(
                text,
                call.start(),
                f"there is no function {brief(name)}; the functions are {', '.join(_USAGE)}. "
                "For a product, write *",
            )


def is_sum(node: Node) -> bool:
    return node.kind == "call" and node.value == "sum"


def free_names(node: Node) -> frozenset[str]:
    """The names that no sum runs over."""
    if node.kind == "name":
        return frozenset([node.value])
    if is_sum(node):
        term, index, first, last = map(free_names, node.children)
        return (term - index) | first | last
    return frozenset().union(*map(free_names, node.children))


def constant_parts(node: Node) -> Iterator[Node]:
    """The largest parts that are plain numbers: they hold no symbol, and no K or M."""
    if all(part.kind != "name" and part.value not in ("K", "M") for part in node.walk()):
        yield node
    else:
        for child in node.children:
            yield from constant_parts(child)


def side_expression(node: Node, evaluate: bool = False) -> sp.Expr:
    """A side in SymPy. Typed text is left unevaluated, since (2n)^(10^9) would never finish."""
    if node.kind == "number":
        return to_rational(node.value)
    if node.kind == "name":
        return sp.Symbol(node.value)
    parts = [side_expression(child, evaluate) for child in node.children]
    if is_sum(node):
        # Sum's own constructor would merge nested sums, and evaluate within the term.
        total = sp.Expr.__new__(sp.Sum, parts[0], sp.Tuple(*parts[1:]))
        total.is_commutative = True
        return total
    if node.kind == "call":
        return _HEADS.get(node.value, sp.Function(node.value))(*parts, evaluate=evaluate)
    if node.kind == "negative":
        if parts[0].is_Rational:
            return -parts[0]
        return sp.Mul(-1, *sp.Mul.make_args(parts[0]), evaluate=evaluate)
    if node.kind == "inverse":
        return sp.Pow(parts[0], -1, evaluate=evaluate)
    head = {"sum": sp.Add, "product": sp.Mul, "power": sp.Pow}[node.kind]
    return head(*parts, evaluate=evaluate)
