"""The fixed point: k* = M^-1 d for a truncated system, or the cumulants of Wright's density."""

from dataclasses import dataclass

import sympy as sp

from symcum import limits, progress
from symcum.algebra.linear import bareiss
from symcum.algebra.polynomials import Ring
from symcum.errors import InputError
from symcum.evaluation.formula_result import FormulaResult
from symcum.exact.cumulants.coefficients import k_row
from symcum.exact.cumulants.equations import cumulant_labels, right_hand_sides
from symcum.exact.long_run import wright_density
from symcum.models import arguments
from symcum.models.model import Model, describe, p
from symcum.output.legends import cumulant_legend
from symcum.output.views import FREQUENCY, Formula, Formulas


@dataclass(frozen=True, eq=False, repr=False)
class FixedPoint(FormulaResult):
    """The equilibrium, as `fixed_point` gives it.

    Attributes
    ----------
    model : Model
        The model that it was derived from.
    truncation : int or None
        The number of equations that were solved, or None for the exact equilibrium.
    basis : str
        What the truncation set to 0: the higher "cumulants" or "moments".
    cumulants : tuple of sympy.Expr
        k1, k2, ... at equilibrium.
    density : sympy.Expr or None
        Wright's density of p, normalised. It is None with a truncation.
    """

    model: Model
    truncation: int | None
    basis: str
    cumulants: tuple[sp.Expr, ...]
    density: sp.Expr | None

    def __view__(self) -> Formulas:
        items = [*map(Formula, cumulant_labels(self.model, len(self.cumulants)), self.cumulants)]
        if self.density is None:
            heading = f"Fixed point, with the {self.basis} above {self.truncation} set to 0"
        else:
            heading = "Fixed point, from Wright's density"
            items.append(Formula("density", self.density))
        ranges = {} if self.density is None else {p: FREQUENCY}
        notes = heading, describe(self.model), cumulant_legend(len(self.cumulants))
        return Formulas(tuple(items), notes, self.model.parameters, ranges)


def fixed_point(
    model: Model, *, cumulants: int = 2, truncation: int | None = None, basis: str = "cumulants"
) -> FixedPoint:
    """The first cumulants at equilibrium.

    With a truncation they solve M k = d. Without one they are exact, and are those of Wright's
    density, which is proportional to::

        exp(integral of 2 drift / variance) / variance

    They are then ratios of Kummer functions if the drift is quadratic, and otherwise of integrals.
    Where mutation rates are symbolic, these formulas hold for values above 0. Where a symbol in
    the variance decides between an arctangent and a logarithm, they hold the hypergeometric
    function that is both.

    Parameters
    ----------
    model : Model
        The diffusion. Its drift is the mean change of p, and its variance is genetic drift.
    cumulants : int, default 2
        How many cumulants to give.
    truncation : int, optional
        Keep this many equations, and set the higher variables to 0.
    basis : {"cumulants", "moments"}, default "cumulants"
        The variables that the truncation applies to.

    Returns
    -------
    FixedPoint
        The formulas in `cumulants` and, with no truncation, in `density`.

    Raises
    ------
    InputError
        If the model has no single equilibrium, as without mutation, or if the truncation is
        singular or is below `cumulants`.

    Examples
    --------
    >>> from symcum import wright_fisher
    >>> fixed_point(wright_fisher(alpha=0)).cumulants
    (1/2, beta/(4*beta + 1))
    >>> fixed_point(wright_fisher(), truncation=2).cumulants[0]
    (alpha + 4*beta + 1)/(2*(4*beta + 1))
    """
    model = arguments.model(model, "expectation or expectation_series")
    count = limits.whole("cumulants", cumulants, 1, limits.CUMULANTS)
    size = arguments.truncation(truncation, basis, count)
    if wright_density.absorbs(model, 0) and wright_density.absorbs(model, 1):
        raise InputError(
            "without mutation (beta = 0) there is no single fixed point or stationary density: "
            "the end state depends on the start; give a mutation rate above 0, or use solve "
            "with a start and the time inf"
        )
    if size is None:
        return FixedPoint(model, None, basis, *wright_density.stationary(model, count))
    return FixedPoint(model, size, basis, _truncated_fixed_point(model, count, size, basis), None)


def _truncated_fixed_point(model: Model, count: int, size: int, basis: str) -> tuple[sp.Expr, ...]:
    ring = Ring(model.parameters)
    # Last first: M is then nearly an upper triangle, and the variables asked for come cheapest.
    system = [side.numerators for side in right_hand_sides(model, size, basis, ring)][::-1]
    solution = bareiss.solve(
        [row[size:0:-1] for row in system], [[-row[0]] for row in system], last=count
    )
    if solution is None:
        raise InputError(
            f"the truncation at {size} is singular for this model, so M k = d has no single "
            "solution; try another truncation, or truncation=None"
        )
    numerators, denominator = [row[0] for row in reversed(solution[0])], solution[1]
    if basis == "moments":
        numerators = [
            sum((c.p * mu for c, mu in zip(k_row(n)[1:], numerators, strict=False)), ring.zero)
            for n in range(1, count + 1)
        ]
    return tuple(ring.quotient(x, denominator) for x in progress.track(numerators, "Cancelling"))
