"""The fixation probability u = S(p) / S(1), where S' = psi = exp(-integral of 2a/b)."""

from dataclasses import dataclass

import sympy as sp

from symcum import limits
from symcum.algebra.polynomials import lowest_terms
from symcum.errors import InputError
from symcum.evaluation.derived import ExpressionResult
from symcum.evaluation.drawing import (
    Drawing,
    Line,
)
from symcum.evaluation.grid import Grid
from symcum.exact.fixation.absorption import require_absorption, require_absorption_on
from symcum.exact.long_run.wright_density import Weight, exp_of_integral, unused_symbol
from symcum.models import arguments
from symcum.models.model import Model, coefficients, describe, p
from symcum.output.text import sentence
from symcum.output.views import FREQUENCY, Formula, Formulas


@dataclass(frozen=True, eq=False, repr=False)
class FixationProbability(ExpressionResult):
    """The probability that an allele fixes, as a formula in its starting frequency p.

    Attributes
    ----------
    model : Model
        The model that it was derived from.
    expr : sympy.Expr
        The probability. Where it is 0/0, as Kimura's formula is at alpha = 0, `lambdify` gives its
        limit.

    Examples
    --------
    >>> import symcum as sc
    >>> probability = sc.lambdify(sc.fixation_probability(sc.wright_fisher(beta=0)))
    >>> probability(alpha=[0, 5], p=0.01).round(6)
    array([0.01    , 0.095167])
    """

    model: Model
    expr: sp.Expr

    def __view__(self) -> Formulas:
        words = ["The fixation probability from the starting frequency ", p]
        factors = sp.Mul.make_args(lowest_terms(self.model.variance))
        if any(factor.free_symbols > {p} for factor in factors):
            words.append(", if the variance is positive between 0 and 1")
        formula = Formula("fixation_probability", self.expr, sp.Symbol("P_fix"))
        notes = describe(self.model), sentence(*words, starts=[p])
        return Formulas((formula,), notes, (*self.model.parameters, p), {p: FREQUENCY})

    def _require_possible(self, grid: Grid) -> None:
        require_absorption_on(self.model, grid)

    def _drawing(self) -> Drawing:
        lines = (Line("exact", "line", self.expr),)
        return Drawing(
            ["fixation probability"], lines, p, lambda _: 1.0, x_label="starting frequency p"
        )


def fixation_probability(model: Model) -> FixationProbability:
    """The probability that an allele fixes, exactly, as a function of its starting frequency p.

    It is Kimura's ratio of integrals, which are done where they are elementary::

        u(p) = S(p) / S(1),   S(p) = integral from 0 to p of exp(-integral of 2 drift / variance)

    Parameters
    ----------
    model : Model
        A model without mutation, so that both ends absorb. Its parameters may be symbolic.

    Returns
    -------
    FixationProbability
        Its `expr` is the formula. A ratio of integrals typesets, saves and lambdifies, but it
        cannot be exported as code.

    Raises
    ------
    InputError
        If an end does not absorb or may not attract, or the variance is 0 between the ends.

    See Also
    --------
    fixation : The same in numbers, with the mean times.
    fixation_series : Its power series, and that of the time to fixation.

    Examples
    --------
    >>> import symcum as sc
    >>> fixation_probability(sc.wright_fisher(beta=0)).expr
    (1 - exp(-2*alpha*p))/(1 - exp(-2*alpha))
    """
    instead = "expectation of a neutral frequency without mutation, or else expectation_series"
    model = arguments.model(model, instead)
    require_absorption(model)
    slope = lowest_terms(-2 * model.drift / model.variance)
    psi = exp_of_integral(slope, model)
    _require_attraction(slope, psi)
    scale = _elementary_integral(psi, slope, model)
    if scale is None:
        x = unused_symbol("x", model)
        integrand = psi.expression().xreplace({p: x})
        part, whole = (sp.Integral(integrand, (x, 0, end)) for end in (p, 1))
        return FixationProbability(model, part / whole)
    start = scale.subs(p, 0)
    sign = -1 if start.is_positive else 1  # 1 - exp(-2 alpha p), as Kimura wrote it
    part, whole = (sign * (scale.subs(p, end) - start) for end in (p, 1))
    ratio = part / whole
    rational = not ratio.atoms(sp.Function, sp.NumberSymbol) and all(
        power.exp.is_Integer and abs(power.exp) <= limits.DEGREE for power in ratio.atoms(sp.Pow)
    )
    return FixationProbability(model, lowest_terms(ratio) if rational else ratio)


def _require_attraction(slope: sp.Expr, psi: Weight) -> None:
    """Refuse an infinite scale function. Only a multiple zero of the variance gives psi a pole."""
    for end, distance in (0, p), (1, 1 - p):
        power = psi.powers.get(distance, sp.S.Zero)
        steep = lowest_terms(slope * distance).as_numer_denom()[1].subs(p, end).expand() == 0
        if steep or not (power + 1).is_positive:
            raise InputError(
                f"the variance has a multiple zero at p = {end}, so the drift decides whether a "
                "locus can tend there, and the formula may not hold; give the parameters numbers, "
                "and use solve at t = inf"
            )


def _elementary_integral(psi: Weight, slope: sp.Expr, model: Model) -> sp.Expr | None:
    """A constant multiple of an integral of psi, whose logarithm has the derivative `slope`."""
    if psi.exponent == 0 and len(psi.powers) == 1:
        ((base, power),) = psi.powers.items()
        if sp.degree(base, p) == 1:
            return sp.log(base) if power == -1 else base ** lowest_terms(power + 1)
    # Higher whole powers are not multiplied out: the integral is the shorter formula.
    whole = {b: n for b, n in psi.powers.items() if n.is_Integer and abs(n) <= limits.DEGREE}
    rational = sp.Mul(*(base**n for base, n in whole.items()))
    rest = Weight({b: n for b, n in psi.powers.items() if b not in whole}, psi.exponent)
    if rest.expression() == 1:
        found = exp_of_integral(rational, model)
        scale = sp.Add(found.exponent, *(n * sp.log(base) for base, n in found.powers.items()))
        return None if scale.has(sp.Integral, sp.hyper) else scale
    factor = _rational_factor(rational, lowest_terms(slope - rational.diff(p) / rational))
    return None if factor is None else factor * rest.expression()


def _rational_factor(rational: sp.Expr, slope: sp.Expr) -> sp.Expr | None:
    """A multiple of the r with r' + slope r = rational, if a rational function solves that."""
    above, below = rational.as_numer_denom()
    degree = sp.degree(above, p) + sp.degree(below, p) + sp.degree(sp.denom(slope), p) + 1
    unknowns = [sp.Dummy() for _ in range(degree + 1)]
    trial = sp.Add(*(c * p**n for n, c in enumerate(unknowns))) / below
    residual = sp.numer(lowest_terms(trial.diff(p) + slope * trial - rational))
    for solution in sp.linsolve(coefficients(residual), unknowns):
        found = lowest_terms(trial.xreplace(dict(zip(unknowns, solution, strict=True))))
        return found.as_independent(p, as_Add=False)[1]
    return None
