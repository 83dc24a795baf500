"""The mean of a statistic today under a demography, as a formula in its symbols.

The statistic is carried back in time. Within a period, demes that no migration joins evolve apart,
so they are carried back one after another. A split, an admixture or a pulse is a substitution. What
is left is a polynomial in the roots' variables, whose mean is that at their equilibrium.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp

from symcum import progress
from symcum.algebra.polynomials import lowest_terms, symbols_of
from symcum.errors import InputError
from symcum.exact.systems.in_time import Expressions, Weighted, carried_back
from symcum.exact.systems.long_run import Means
from symcum.models.demography.history import Mixing, Period
from symcum.models.demography.scenario import Scenario, no_single_equilibrium
from symcum.models.systems.demes import in_deme, joined, mixture, resized
from symcum.models.systems.system import System

LongRun = Callable[[System, list[sp.Expr]], Means[Any]]


def means_today(
    scenario: Scenario,
    statistics: Sequence[sp.Expr],
    long_run: LongRun,
    parameter: sp.Symbol | None = None,
    order: int = 0,
) -> Means[sp.Expr]:
    """The series of each mean, or its one term. `long_run` gives them for a System."""
    roots, polynomials, sums = at_the_roots(scenario, statistics, parameter, order)
    means = long_run(roots, polynomials)
    series = {
        f: [*map(means.field.expression, own)]
        for f, own in zip(polynomials, means.series, strict=True)
    }
    if {*symbols_of(x for own in series.values() for x in own)} & {*roots.variables}:
        raise no_single_equilibrium()
    today = [
        [sp.Add(*(weight * series[f][n] for weight, f in each.items())) for n in range(order + 1)]
        for each in sums
    ]
    return Means(Expressions(), today, means.divisors)


def at_the_roots(
    scenario: Scenario, statistics: Sequence[sp.Expr], parameter: sp.Symbol | None, order: int
) -> tuple[System, list[sp.Expr], Sequence[Weighted]]:
    """The roots' system, some polynomials in its variables, and each statistic as a sum of them."""
    first, *later = scenario.history(scenario.demes_in(statistics))
    for period in (first, *later):
        _require_formula(period, parameter)
    sums: Sequence[Weighted] = [{sp.S.One: f} for f in statistics]
    for period in progress.track(later[::-1], "Going back in time"):
        assert period.start is not None
        for demes in period.groups():
            system = _system(scenario, period, demes)
            sums = carried_back(system, sums, period.start - period.end, parameter, order)
            sums = [*map(_merged, sums)]
        for mixing in reversed(period.mixings):
            rule = _substitution(scenario, mixing)
            sums = [{weight: f.xreplace(rule) for weight, f in each.items()} for each in sums]
    polynomials = [*dict.fromkeys(f for each in sums for f in each.values())] or [sp.S.Zero]
    return _system(scenario, first, [*first.demes]), polynomials, sums


def _require_formula(period: Period[sp.Expr], parameter: sp.Symbol | None) -> None:
    sizes = (epoch.end_size for epoch in period.demes.values())
    if parameter and (period.end.has(parameter) or any(n.subs(parameter, 0) == 0 for n in sizes)):
        raise InputError(
            f"{parameter} is a time or a size, so take the formula from expectation, and use its "
            "method expand"
        )
    for name, epoch in period.demes.items():
        if not epoch.is_constant:
            raise InputError(
                f"the size of {name} changes within an epoch, and a formula needs constant sizes; "
                "solve gives numbers"
            )


def _system(scenario: Scenario, period: Period[sp.Expr], demes: Sequence[str]) -> System:
    """Some demes, at their sizes in a period and with the migration among them."""
    systems = []
    for name in demes:
        epoch = period.demes[name]
        own = scenario.system_of(name).subs(scenario.rates(name, epoch))
        systems.append(resized(own, epoch.end_size))
    variables = [[in_deme(x, name) for x in scenario.system.variables] for name in demes]
    rates = [[period.migration.get((into, source), 0) for source in demes] for into in demes]
    return joined(systems, variables, sp.Matrix(rates))


def _substitution(scenario: Scenario, mixing: Mixing[sp.Expr]) -> dict[sp.Symbol, sp.Expr]:
    mixed = mixture(scenario.system, mixing.shares)
    return {in_deme(x, mixing.deme): value for x, value in mixed.items()}


def _merged(terms: Weighted) -> Weighted:
    """Add up the terms that have one weight, once each weight's exponentials are made one."""
    merged = defaultdict(list)
    for weight, f in terms.items():
        factors = sp.Mul.make_args(weight)
        plain = [x for x in factors if isinstance(x, sp.exp) and _is_rational(x.exp)]
        exponent = lowest_terms(sp.Add(*(x.exp for x in plain)))
        merged[sp.Mul(sp.exp(exponent), *(x for x in factors if x not in plain))].append(f)
    return {weight: sp.Add(*own) for weight, own in merged.items()}


def _is_rational(exponent: sp.Expr) -> bool:
    return all(x.exp.is_Integer for x in exponent.atoms(sp.Pow)) and not exponent.has(sp.I)
