"""The plot of a formula that was worked on, from the plot of its origin."""

from collections.abc import Sequence

import sympy as sp

from symcum.algebra.names import name_of
from symcum.evaluation.drawing import DEFAULT_REACH, Drawing, Line, Substituted
from symcum.evaluation.working.steps import Step
from symcum.output.views import Formulas

_FAR_REACH = 20.0  # for a series at infinity


def drawing_after(
    drawing: Drawing, origin: Formulas, steps: Sequence[Step], own: Formulas, whole: sp.Expr | None
) -> Drawing:
    """The drawing of the formula `own`. If it is an expansion, `whole` is what was expanded.

    A solver's numbers are kept beside it only where they are still those of the same quantity.
    """
    label, values = [*drawing.y_label], {x: x for x in (*origin.arguments, *origin.ranges)}
    axis, far = drawing.axis, False
    for verb, pairs, _ in steps:
        x, point = pairs[0]
        if verb == "diff":
            label = ["d/d", x, " of ", *label]
        elif verb == "expand":
            axis, far = x, point == sp.oo
        else:
            values = {y: value.xreplace(dict(pairs)) for y, value in values.items()}
            if axis in dict(pairs):
                new = dict(pairs)[axis].free_symbols
                axis, far = (new.pop() if len(new) == 1 else None), False
    formula = own.items[0].value
    lines = [drawing.lines[-1]._replace(expr=formula)]
    if whole is not None:
        lines = [
            Line("before the expansion", "converged", whole),
            Line("expansion", "series", formula),
        ]
    quantity = radius = None
    given = {name_of(x): f for x, f in values.items() if f != x}
    if all(verb == "subs" for verb, _, _ in steps):
        known = {name_of(x): f for x, f in values.items() if f.free_symbols <= {*own.arguments}}
        quantity = drawing.approximates and Substituted(drawing.approximates, known)
        # The radius stays if the expansion's parameter is neither replaced nor brought in again.
        held = {name_of(x) for f in given.values() for x in f.free_symbols}
        if drawing.radius and drawing.radius_in not in {*given, *held}:
            radius = Substituted(drawing.radius, known)
    end = _FAR_REACH if far or drawing.positive_axis else DEFAULT_REACH
    end = end if axis is None else min(end, own.range_of(axis).high)
    positive = far or (drawing.positive_axis and axis == drawing.axis)
    return Drawing(
        label,
        tuple(lines),
        axis,
        lambda _: end,
        quantity,
        positive_axis=positive,
        radius=radius,
        radius_in=drawing.radius_in,
        given=given,
    )
