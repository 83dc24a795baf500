"""Plain text."""

import sympy as sp

from symcum.output.views import Formulas, Table


def text_of(expression: sp.Basic) -> str:
    return str(expression)


def render_text(shown: Formulas | Table) -> str:
    if isinstance(shown, Table):
        rows = [shown.columns, *zip(*shown.columns.values(), strict=True)]
        lines = ["  ".join(map(str, row)) for row in rows]
    else:
        lines = [f"{text_of(item.left)} = {text_of(item.value)}" for item in shown.items]
    return "\n".join([*(f"# {note}" for note in shown.notes), *lines, ""])
