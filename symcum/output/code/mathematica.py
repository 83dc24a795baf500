"""An expression in Mathematica's notation, with exact numbers."""

from collections.abc import Mapping

import sympy as sp

from symcum.algebra.horner_form import exact_number
from symcum.algebra.names import name_of
from symcum.algebra.root_sums import parts_of_root_sum
from symcum.output.code.identifiers import distinct, mathematica_argument
from symcum.output.term_order import rational_text


def in_mathematica(value: sp.Basic, names: Mapping[str, str]) -> str:
    """The code for an expression or a matrix, given the identifier for each name."""

    def operand(part: sp.Expr) -> str:
        text = in_mathematica(part, names)
        bare = part.is_Symbol or part.is_Function or part.is_NumberSymbol or text.isdigit()
        return text if bare else f"({text})"

    def product(factors: list[sp.Expr]) -> str:
        return " * ".join(in_mathematica(x, names) if x.is_Pow else operand(x) for x in factors)

    if value.is_Matrix:
        rows = (", ".join(in_mathematica(x, names) for x in row) for row in value.tolist())
        return "{" + ", ".join(f"{{{row}}}" for row in rows) + "}"
    if value.is_Symbol:
        return names[name_of(value)]
    if value.is_Number:
        return rational_text(exact_number(value))
    if value.is_NumberSymbol or value is sp.I:
        return str(sp.mathematica_code(value))
    if isinstance(value, sp.RootSum):
        parts = parts_of_root_sum(value)
        *_, root = distinct([*names.values(), f"{name_of(parts.root)}_root"], mathematica_argument)
        inside = {**names, name_of(parts.root): root}
        bodies = (in_mathematica(x, inside) for x in (parts.polynomial, parts.summand))
        return f"RootSum[{', '.join(f'Function[{root}, {body}]' for body in bodies)}]"
    if value.is_Add:
        first, *others = (in_mathematica(term, names) for term in value.args)
        return " ".join([first, *(f"- {x[1:]}" if x[0] == "-" else f"+ {x}" for x in others)])
    if value.is_Mul:
        scale, factors = value.as_coeff_mul(rational=False)
        scale = exact_number(scale)
        below = [x for x in factors if x.is_Pow and x.exp.is_Integer and x.exp < 0]
        numerator = [sp.Integer(abs(scale.p))] * (abs(scale.p) != 1)
        numerator += [x for x in factors if x not in below]
        denominator = [sp.Integer(scale.q)] * (scale.q != 1) + [x.base**-x.exp for x in below]
        text = ("-" if scale < 0 else "") + (product(numerator) or "1")
        if denominator:
            divisor = product(denominator)
            text += f" / {divisor}" if len(denominator) == 1 else f" / ({divisor})"
        return text
    if value.is_Pow:
        return f"{operand(value.base)}^{operand(value.exp)}"
    name = type(value).__name__
    head = f"Arc{name[1:].capitalize()}" if name[0] == "a" else name.capitalize()
    return f"{head}[{in_mathematica(value.args[0], names)}]"
