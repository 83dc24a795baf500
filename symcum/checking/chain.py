"""The exact Markov chain of one locus, under the rules that the simulator follows.

A generation draws M copies with some probability x, and the rule turns the frequency i/M into the
probability for the next draw. Whatever is expected of the future is then a polynomial in x, of
degree M at most, and a very smooth one. So the state kept here is not M + 1 probabilities but the
expectations of the first few Chebyshev polynomials T_k(2x - 1). With M + 1 of them that is the
chain itself; a few dozen give it to rounding, however large M is, so nothing has to be extrapolated
in 1/N.

`system_chain` cannot take this one's place. It needs a step that is a polynomial, and selection
among individuals is a ratio. This one also follows a mixture of starts in one run, and with a
single frequency it can use the fast cosine transform.
"""

from collections.abc import Callable

import numpy as np
from scipy.fft import dct

from symcum import progress
from symcum.algebra.array_types import Floats
from symcum.checking.prediction import ChainPrediction, Transition
from symcum.errors import ConvergenceError
from symcum.simulation.loci import cumulants
from symcum.simulation.loci.plan import LociPlan
from symcum.simulation.loci.rules import Rule

_SIZES = (24, 36, 54, 80, 120, 180, 270, 400, 600, 900, 1350, 2000)  # of the basis, tried in turn
_TOLERANCE = 1e-11  # as a share of the range of K_n(p)
_ROUNDING = 1e-14  # the same, for each generation
_REACH = 10  # standard deviations of a binomial that are summed over


def prediction(plan: LociPlan) -> ChainPrediction:
    """Run the chain in larger and larger bases, until two agree."""
    values = cumulants.of_locus(np.linspace(0, 1, 4097), plan.cumulants)
    least, greatest = values.min(axis=1), values.max(axis=1)
    span = greatest - least
    tolerance = _TOLERANCE + _ROUNDING * plan.generations
    previous = None
    for size in (size for size in _SIZES if size > 2 * plan.cumulants):
        with np.errstate(all="ignore"):  # too small a basis may be unstable
            summary = mean, variance, lowest, highest = _run(plan, size)
            change = np.inf if previous is None else abs(summary[:2] - previous[:2])
            agreed = np.all(change <= tolerance * np.array([[span], [span**2]]))
        if agreed:
            error = np.broadcast_to(tolerance * span, mean.shape)
            variance = np.maximum(variance, 0) + error * span
            return ChainPrediction(
                mean, variance, greatest - lowest + error, highest - least + error, error
            )
        previous = summary
    raise ConvergenceError(
        f"the one-locus chain did not converge with {_SIZES[-1]} basis functions; selection is too "
        "strong to check, so lower |alpha|"
    )


def _run(plan: LociPlan, size: int) -> Floats:
    """The mean and variance at each record, then the least and greatest mean of any one locus."""
    copies, loci = np.array(plan.start).T
    shares, start = loci / plan.loci, copies / plan.first_size

    def measured(frequency: Floats) -> Floats:
        values = cumulants.of_locus(frequency, plan.cumulants).T
        return np.hstack([values, values**2])

    def basis_after(rule: Rule) -> Callable[[Floats], Floats]:
        return lambda frequency: _basis(rule.expected(frequency), size)

    rows = []
    stage: _Stage | None = None
    state = measures = measured(start)  # a row for each starting frequency
    for rule, generations, recorded in progress.track(plan.legs(), "Running the one-locus chain"):
        if generations and (stage is None or rule != stage.rule):
            enter = basis_after(rule)
            state = enter(start) if stage is None else state @ _draw(enter, stage.rule.size, size)
            stage = _Stage(rule, _draw(enter, rule.size, size), _draw(measured, rule.size, size))
            generations -= 1
        if stage is not None:
            state = stage.advance(state, generations)
            measures = state @ stage.read
        if recorded:
            mean, square = np.hsplit(measures, 2)
            rows.append([shares @ mean, shares @ (square - mean**2), mean.min(0), mean.max(0)])
    return np.array(rows).transpose(1, 0, 2)


class _Stage(Transition):
    """The matrices of one rule: `step` is a generation, and `read` gives what is measured."""

    def __init__(self, rule: Rule, step: Floats, read: Floats) -> None:
        super().__init__(step)
        self.rule, self.read = rule, read


def _draw(functions: Callable[[Floats], Floats], copies: int, size: int) -> Floats:
    """Chebyshev coefficients, in x, of E f(i / copies) for binomial i: a column for each f."""
    from scipy.stats import binom  # slow to import, and loading a saved check has no need of it

    angles = np.pi * (np.arange(size) + 0.5) / size
    probabilities = np.cos(angles / 2) ** 2  # the Chebyshev nodes
    means, deviations = copies * probabilities, np.sqrt(copies) * np.sin(angles) / 2
    reach = _REACH * (deviations + 3)
    # Over a wide binomial, a sum of smooth terms is to rounding a sum over every so many of them.
    strides = np.maximum(deviations // 4, 1)
    steps = np.arange(min(np.ceil(2 * reach / strides).max(), copies) + 1)
    counts = np.floor(np.maximum(means - reach, 0))[:, None] + strides[:, None] * steps
    weights = binom.pmf(counts, copies, probabilities[:, None])
    weights /= weights.sum(axis=1, keepdims=True)
    frequencies = np.minimum(counts / copies, 1)
    values = np.array([w @ functions(p) for w, p in zip(weights, frequencies, strict=True)])
    coefficients: Floats = dct(values, axis=0) / size
    coefficients[0] /= 2
    return coefficients


def _basis(probability: Floats, size: int) -> Floats:
    """T_0(2x - 1) to T_(size-1)(2x - 1), on a new last axis."""
    angles = 2 * np.arctan2(np.sqrt(1 - probability), np.sqrt(probability))  # accurate at both ends
    return np.asarray(np.cos(angles[:, None] * np.arange(size)))
