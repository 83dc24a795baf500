"""How Python and C spell the same statements."""

from collections.abc import Mapping
from dataclasses import dataclass

from symcum.algebra.horner_form import ELEMENTARY


@dataclass(frozen=True)
class Dialect:
    """What differs between the languages, as templates."""

    function: str
    renamed: Mapping[str, str]
    whole_power: str
    helper: str  # from the kind of number, and the operation
    roots: str  # from a name for them, their number, and the coefficients
    pair: str
    array: str | None  # its declaration, where a call cannot hold one, as in C++
    declaration: str
    end: str
    continued: tuple[str, str]  # the brackets round a statement of several lines


PYTHON = Dialect(
    function="np.{}",
    renamed={"Abs": "abs", "Pow": "power"} | {f: f"arc{f[1:]}" for f in ELEMENTARY if f[0] == "a"},
    whole_power="{}**{}",
    helper="_{}_{}",
    roots="{0} = _cplx_roots({2})",
    pair="({}, {})",
    array=None,
    declaration="{1}",
    end="",
    continued=(" (", "\n    )"),
)
C = Dialect(
    function="{}",
    renamed={"Abs": "fabs", "Pow": "pow"},
    whole_power="pow({}, {})",
    helper="{}_{}",
    roots="cplx {0}[{1}]; cplx_roots({2}, {0});",
    pair="{{{}, {}}}",
    array="const {} {}[] =",
    declaration="{0} {1}",
    end=";",
    continued=("", ""),
)
