"""The means of a trait's statistics in time, under the diffusion and in a finite population.

Both follow the means of all products of raw moments up to some degree. Without selection those
close, and the answer is exact. With selection the degree rises until two degrees agree, which they
do while selection is weak or the loci are few.

One generation of the simulator is selection alone for the time 1/N, then mutation alone, and then
a draw of M genomes. For the draw, Stein's identity gives the mean of p_n f, for a moment p_n, from
that of f: it multiplies by p_n, and adds 1/M times the sum of (p_(n+m) - p_n p_m) df/dp_m.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import accumulate
from math import expm1, sqrt
from typing import NamedTuple, TypeAlias, cast

import numpy as np
import sympy as sp
from scipy.linalg import expm
from scipy.sparse.linalg import expm_multiply

from symcum import limits, progress
from symcum.algebra.array_types import Floats
from symcum.checking.prediction import ChainPrediction, Transition
from symcum.checking.units import units_of
from symcum.errors import ConvergenceError
from symcum.exact.trait.moments import Moments, joined, without
from symcum.models.traits.cumulants import degree_of, terms_by_degree
from symcum.models.traits.model import TraitModel
from symcum.simulation.planning import generation_at, genomes, nearest_generations
from symcum.simulation.replicates import epochs_of
from symcum.simulation.systems.result import SystemSimulation

Epochs: TypeAlias = Sequence[tuple[float, TraitModel]]
Advance: TypeAlias = Callable[[Floats, float], Floats]  # means, by an amount of time

_NOISE, _LAST_NOISE = 0.02, 0.3  # the shares of the noise that an error should be, and may be
_VARIANCE = 0.05  # the share of a variance that may be in doubt
_UNSEEN = 1e-4  # of what one mutation does: a spread that is as good as none
_ROUNDING = 1e-13  # of the terms of a mean
_GROWTH = 0.25  # of the degree, so that the later of two answers is much the better
_TICK = 1 / 64  # the time for which the diffusion's matrix is exponentiated, and then squared
_LIFETIMES = 40  # of the slowest neutral mode, which stand for the long run
_FEW_LOCI = 16  # up to which Z is measured from L/2, about which its powers are smallest
# A trait's range is far wider than a replicate ever strays, or endless. So the bound on a
# probability takes the farthest that one did stray, and at least so many standard deviations, and
# at least what one mutation that spreads can do.
_REACH = 6


class Spread(NamedTuple):
    """The mean of each statistic at each time, its variance, and the error of the mean."""

    mean: Floats
    variance: Floats
    error: Floats


def diffusion(
    epochs: Epochs, times: Floats, statistics: Sequence[sp.Expr], replicates: int
) -> Spread:
    """What the diffusion gives, as accurately as so many replicates need. A time may be inf."""
    starts = [0.0, *accumulate(duration for duration, _ in epochs[:-1])]
    last = epochs[-1][1]
    slowest = min(filter(None, (float(Moments(last).turnover), float(1 / last.relative_size))))
    times = np.where(np.isinf(times), starts[-1] + _LIFETIMES / slowest, times)

    def advance_of(basis: _Basis, model: TraitModel) -> Advance:
        matrix = basis.generator(model)
        ticks = Transition(expm(matrix * _TICK))

        def advance(means: Floats, time: float) -> Floats:
            means = ticks.advance(means, int(time // _TICK))
            return np.asarray(expm_multiply(matrix.T * (time % _TICK), means))

        return advance if np.isfinite(ticks.squares[0]).all() else lambda means, _: means * np.nan

    return _converged(epochs, starts, times, 1, statistics, replicates, advance_of)


def prediction_for(simulation: SystemSimulation) -> ChainPrediction:
    """What the simulation's own Markov chain gives."""
    size, epochs = simulation.population_size, cast(Epochs, epochs_of(simulation.model))
    ends = accumulate(duration for duration, _ in epochs[:-1])
    starts = [0, *(generation_at(end, size) for end in ends)]

    def advance_of(basis: _Basis, model: TraitModel) -> Advance:
        endless = replace(model, relative_size=sp.oo)
        mutation = basis.generator(replace(endless, alpha=sp.S.Zero))
        selection = basis.generator(endless) - mutation
        draw = basis.draw(genomes(model.relative_size, size))
        step = Transition(expm(selection / size) @ expm(mutation / size) @ draw)
        return lambda means, generations: step.advance(means, int(generations))

    generations = nearest_generations(simulation.times, size).astype(float)
    units = units_of(simulation)
    mean, variance, error = _converged(
        epochs, starts, generations, size, units.standard_forms, simulation.replicates, advance_of
    )
    mean, variance, error = units.from_standard(mean), variance * units.unit**2, error * units.unit
    steps = _steps(units.standard_forms, [model for _, model in epochs]) * units.unit
    variance = np.maximum(variance, (_UNSEEN * steps) ** 2)  # the bound divides by it
    least = np.maximum(_REACH * np.sqrt(variance), steps)
    above, below = simulation.values.max(axis=0) - mean, mean - simulation.values.min(axis=0)
    return ChainPrediction(
        mean, variance, np.maximum(above, least), np.maximum(below, least), error
    )


def _converged(
    epochs: Epochs,
    starts: Sequence[float],
    times: Floats,
    per_unit: int,
    statistics: Sequence[sp.Expr],
    replicates: int,
    advance_of: Callable[["_Basis", TraitModel], Advance],
) -> Spread:
    """Follow ever more products. `starts` and `times` have `per_unit` steps in a unit of time."""
    models = [model for _, model in epochs]
    selected = any(model.alpha != 0 for model in models)
    if selected and models[0].loci is None:
        raise ConvergenceError(
            "the theory has no number that it trusts here: under infinite sites, the series in "
            "selection appears to diverge. Compare simulations at several values of population_size"
        )
    origin, rows = _origin(models, times.max() / per_unit), np.unique(times).searchsorted(times)
    at_start = [float(f.xreplace(dict.fromkeys(f.free_symbols, sp.S.Zero))) for f in statistics]

    def attempt(degree: int, unit: float) -> Spread:
        basis = _Basis(models[0], degree, origin, unit)
        advance = cache(partial(advance_of, basis))
        means = np.array([*_followed(basis.start, starts, models, times, advance)])
        mean, variance, error = basis.spread(means[rows], statistics)
        later = times[:, None] > 0
        return Spread(np.where(later, mean, at_start), variance * later, error * later)

    def settled(earlier: Spread, later: Spread, share: float) -> Spread | None:
        """The later answer with its error, if that is within a share of the noise."""
        gap, doubt = 2 * abs(later.mean - earlier.mean), abs(later.variance - earlier.variance)
        sharp = gap <= share * np.sqrt(later.variance / replicates) + 100 * later.error
        steady = doubt <= _VARIANCE * later.variance + (_UNSEEN * _steps(statistics, models)) ** 2
        found = Spread(later.mean, later.variance + doubt, later.error + gap)
        return found if (sharp & steady & np.isfinite(doubt)).all() else None

    answers: list[Spread] = []
    degrees = [*_degrees(Moments(models[0]), 2 * max(*map(degree_of, statistics), 1), selected)]
    for degree in progress.track(degrees, "Following the moments"):
        # The unit differs from one attempt to the next, so that their rounding differs too.
        answers.append(attempt(degree, _unit(models) * (1 + len(answers) % 2 / 10)))
        share = _NOISE if len(answers) < len(degrees) else _LAST_NOISE
        if len(answers) > 1 and (found := settled(answers[-2], answers[-1], share)):
            return found
    raise ConvergenceError(
        "the theory has no number that it trusts here: the means do not settle within "
        f"{limits.TRAIT_CHAIN:,} products of moments, the limit"
        + ", as when selection is too strong for so many loci" * selected
        + ". Record lower cumulants, or compare simulations at several values of population_size"
    )


def _degrees(moments: Moments, least: int, selected: bool) -> Iterator[int]:
    degree = least + 2 * selected
    while moments.count(degree) <= limits.TRAIT_CHAIN and degree <= limits.ORDER // 2:
        yield degree
        if not selected:
            yield degree
            return
        degree += 2 * max(int(degree * _GROWTH / 2), 1)


def _origin(models: Sequence[TraitModel], time: float) -> sp.Rational:
    """A value that the trait comes near, since powers that are measured from afar cancel."""
    model = models[-1]
    if model.loci is None or model.beta is None or not any(each.beta for each in models):
        return sp.S.Zero
    if model.loci <= _FEW_LOCI:
        return model.loci / 2
    turnover = float(model.beta + model.beta_back)
    share = -expm1(-turnover * time) * float(model.beta) / turnover if turnover else 0
    return sp.Integer(round(share * int(model.loci)))


def _unit(models: Sequence[TraitModel]) -> float:
    """About the trait's standard deviation, in whose powers the matrices are of moderate size."""
    if models[0].loci is not None:
        return sqrt(models[0].loci) / 2
    return _largest_effect(models) * sqrt(1 + max(m.mutation or 0 for m in models))


def _largest_effect(models: Sequence[TraitModel]) -> float:
    effects = (z for m in models if isinstance(m.effects, tuple) for z, _ in m.effects)
    return float(max(map(abs, effects), default=1)) or 1.0


def _steps(statistics: Sequence[sp.Expr], models: Sequence[TraitModel]) -> Floats:
    """The size of each statistic's terms where the trait is as large as one effect."""
    effect, each = _largest_effect(models), map(terms_by_degree, statistics)
    return np.array([sum(abs(float(c)) * effect**n for n, c in terms) or 1.0 for terms in each])


def _followed(
    means: Floats,
    starts: Sequence[float],
    models: Sequence[TraitModel],
    times: Floats,
    advance: Callable[[TraitModel], Advance],
) -> Iterator[Floats]:
    """The means at each distinct time, in rising order."""
    now, epoch = 0.0, 0
    for time in np.unique(times).tolist():
        while now < time:
            end = starts[epoch + 1] if epoch + 1 < len(starts) else time
            if (until := min(end, time)) > now:
                means, now = advance(models[epoch])(means, until - now), until
            epoch += now < time
        yield means


class _Basis:
    """The products of moments up to a degree, of the trait less an `origin`, in some `unit`.

    Column j of a matrix has what becomes of product j, so the means are a row that multiplies it.
    """

    def __init__(self, model: TraitModel, degree: int, origin: sp.Rational, unit: float) -> None:
        self._origin, self._moments = origin, Moments(model, origin=origin)
        layers = ((d, count) for d in range(degree + 1) for count in range(d + 1))
        products = [index for layer in layers for index in self._moments.products(*layer)]
        self._places = {index: place for place, index in enumerate(products)}
        degrees = np.array([*map(sum, products)])
        self._sizes = unit**degrees
        self.start: Floats = (-float(origin) / unit) ** degrees

    def generator(self, model: TraitModel) -> Floats:
        moments, value = Moments(model, origin=self._origin), cache(float)
        matrix = np.zeros((len(self._places),) * 2)
        for index, column in self._places.items():
            for other, coefficient, factor in moments.on_monomial(index):
                if other in self._places:
                    matrix[self._places[other], column] += value(coefficient) * factor
        return self._scaled(matrix)

    def draw(self, size: int) -> Floats:
        """The matrix that takes a product in a sample of so many genomes to its mean."""
        places, products = self._places, [*self._places]
        power = cache(lambda n: [(index, float(c)) for index, c in self._moments.power(n)])
        matrix = np.eye(len(places))
        for column, (n, *rest) in enumerate(products[1:], 1):
            earlier, image = matrix[:, places[tuple(rest)]], np.zeros(len(places))
            for row in np.flatnonzero(earlier):
                index, x = products[row], earlier[row]
                image[places[joined(index, (n,))]] += x * (1 - len(index) / size)
                for m in index:
                    for merged, c in power(n + m):
                        image[places[joined(without(index, m), merged)]] += x * c / size
            matrix[:, column] = image
        return self._scaled(matrix)

    def spread(self, means: Floats, statistics: Sequence[sp.Expr]) -> Spread:
        """Each statistic's mean and variance, from rows of means. The error is that of rounding."""
        first, second = (self._vectors([f**n for f in statistics]) for n in (1, 2))
        mean, rounding = means @ first, _ROUNDING * abs(means) @ abs(first)
        variance = np.maximum(means @ second - mean**2, 0)
        return Spread(mean, variance, rounding)

    def _vectors(self, statistics: Sequence[sp.Expr]) -> Floats:
        vectors = np.zeros((len(self._places), len(statistics)))
        for column, statistic in enumerate(statistics):
            for index, coefficient in self._moments.terms(statistic).items():
                vectors[self._places[index], column] = float(coefficient)
        return np.asarray(vectors * self._sizes[:, None])

    def _scaled(self, matrix: Floats) -> Floats:
        return np.asarray(matrix * self._sizes[:, None] / self._sizes)
