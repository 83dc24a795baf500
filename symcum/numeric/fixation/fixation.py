"""The fixation probability, and the mean times to fixation, loss and absorption.

With S and Q = 1 - S for the probabilities of fixation and loss, and m = 2 / (b S'), a locus that
starts at p spends at x a time of density m(x) S(min) Q(max). So, given its fate, it takes::

    to fix:      Q(p)/S(p) (integral of m S^2 up to p) + (integral of m S Q from p)
    to be lost:  S(p)/Q(p) (integral of m Q^2 from p) + (integral of m S Q up to p)
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import ArrayLike

from symcum import limits, progress
from symcum.algebra.array_types import Floats
from symcum.algebra.decimals import decimal
from symcum.errors import ConvergenceError, InputError, brief
from symcum.models import arguments
from symcum.models.arrays import broadcast_shape, reals
from symcum.models.model import Model, describe
from symcum.models.parameters import ByName, Value
from symcum.models.parsing.values import number
from symcum.models.units_and_masks import unmasked
from symcum.numeric.fixation.diffusions import Diffusions, absorbing_grid
from symcum.numeric.fixation.mesh import Mesh
from symcum.numeric.fixation.refinement import converged, fail_at
from symcum.numeric.fixation.scale import Scale, WithinPanels, log_sums_after, log_sums_before
from symcum.numeric.one_locus.diffusion import EPSILON, logarithm
from symcum.numeric.one_locus.panels import GaussRule
from symcum.numeric.tables import check_shape, long_columns
from symcum.output.result import Result
from symcum.output.views import Table

QUANTITIES = ("probability", "fixation_time", "loss_time", "absorption_time")

_STARTS = 20_000  # on one mesh
_NEAR_ONE = 0.999  # above it, 1 - p in floats is off from that of the decimal by 1e-13 or more
_NEAREST = 1e-307  # to an end: a float that is much smaller has lost some of its digits
_TOO_LONG = (
    "a mean time is beyond the range of floats, which ends at 1.8e308; for the probability alone, "
    "use lambdify(fixation_probability(model)), or on the command line --at p=... for --initial"
)


class _Starts(NamedTuple):
    """Each starting frequency p, and q = 1 - p.

    A start that is too near to an end is moved out to `_NEAREST`. `nearer` is the logarithm of its
    true distance over that one, and is 0 for all other starts.
    """

    p: Floats
    q: Floats
    nearer: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Fixation(Result):
    """The fate of an allele, and how long it takes, in units of N generations.

    Each of the four quantities has the shape ``(*parameter shape, *shape of initial)``.

    Attributes
    ----------
    model : Model
        The diffusion.
    parameters : dict of str to numpy.ndarray
        The values that were given for the model's symbols.
    initial : numpy.ndarray
        The starting frequencies.
    probability : numpy.ndarray
        The probability that the allele fixes.
    fixation_time : numpy.ndarray
        The mean time to fixation, given that the allele fixes. From 0 it is the limit for a new
        mutant.
    loss_time : numpy.ndarray
        The mean time to loss, given that the allele is lost. From 1 it is the limit.
    absorption_time : numpy.ndarray
        The mean time until it is either fixed or lost.

    Examples
    --------
    >>> import symcum as sc
    >>> sc.fixation(sc.wright_fisher(0, 0), [0, 0.5]).fixation_time.round(6)
    array([2.      , 1.386294])
    """

    model: Model
    parameters: dict[str, Floats]
    initial: Floats
    probability: Floats
    fixation_time: Floats
    loss_time: Floats
    absorption_time: Floats

    def __view__(self) -> Table:
        columns = {}
        for name in QUANTITIES:
            values = getattr(self, name)
            check_shape(name, values, (*broadcast_shape(self.parameters), *self.initial.shape))
            columns[name] = values.ravel()
        return Table(
            long_columns(self.parameters, "initial", self.initial.ravel(), columns),
            (
                describe(self.model),
                "initial is the starting frequency, and probability is that of fixation",
                "Times are means, in N generations: given fixation, given loss, and to either",
            ),
        )


@np.errstate(all="ignore")
def fixation(
    model: Model, initial: ArrayLike | Value, *, parameters: ByName | None = None
) -> Fixation:
    """The probability that an allele fixes, and the mean times to fixation, loss and absorption.

    The probability u and the time T to fixation, in units of N generations, solve::

        drift u' + variance u''/2 = 0,   drift (uT)' + variance (uT)''/2 = -u

    Each number is right to 1e-8 of its size, and one that is too small for a float is 0.

    Parameters
    ----------
    model : Model
        A model without mutation, so that both ends absorb.
    initial : array_like
        One starting frequency from 0 to 1, or an array of them. Each is a case of its own. A float
        stands for the decimal that it prints as. At 0 and 1 the times are limits.
    parameters : mapping, optional
        A number or an array for each symbol in the model, by name. The arrays broadcast.

    Returns
    -------
    Fixation
        Four arrays, of shape ``(*parameter shape, *shape of initial)``.

    Raises
    ------
    InputError
        If an argument is invalid or past its limit, a parameter has no value, an end does not
        absorb, or the variance has a zero other than a simple one at each end.
    ConvergenceError
        If a time is too large for a float, as under strong overdominance, where
        `fixation_probability` still gives the probability; or if the accuracy is out of reach.

    See Also
    --------
    fixation_probability, fixation_series : Formulas.

    Examples
    --------
    >>> import symcum as sc
    >>> fate = fixation(sc.wright_fisher(beta=0), 0.01, parameters={"alpha": [0, 5]})
    >>> fate.probability.round(6), fate.fixation_time.round(6)
    (array([0.01    , 0.095167]), array([1.989966, 1.096734]))
    """
    instead = "solve at the time inf for a fixation probability; no call gives its mean times"
    model = arguments.model(model, instead)
    shown, starts = _starts(initial)
    grid = absorbing_grid(model, parameters)
    shape = (*broadcast_shape(grid), *shown.shape)
    limits.whole("the count of numbers asked for", 4 * math.prod(shape), 0, limits.NUMBERS)
    diffusions = Diffusions.of(model, grid)

    found = np.empty((len(diffusions), len(QUANTITIES), shown.size))
    firsts = range(0, shown.size, _STARTS)
    for first in progress.track(firsts, "Starts") if len(firsts) > 1 else firsts:
        some = slice(first, first + _STARTS)
        p, q, _ = own = _Starts(*(each[some] for each in starts))
        mesh = Mesh.through(_graded(p[p <= q]), _graded(q[q < p]))
        for rows, values in converged(partial(_fates, own), diffusions, mesh, grid):
            if (large := np.isinf(values).any(axis=(1, 2))).any():
                fail_at(grid, rows[large].min(), _TOO_LONG)
            found[rows, :, some] = values
    return Fixation(model, grid, shown, *(x.reshape(shape).copy() for x in found.swapaxes(0, 1)))


def _starts(initial: object) -> tuple[Floats, _Starts]:
    """Read the starts, as they are shown and as they are used. 1 - p is taken before p rounds."""
    if isinstance(initial, Mapping):
        raise InputError("initial is one frequency or an array of them; fixation takes no mixture")
    shown = np.array(reals(initial, "initial")) + 0.0
    p, q, nearer = shown.flatten(), 1 - shown.ravel(), np.zeros(shown.size)
    given = unmasked(initial, "initial").ravel()
    wrong = ~((p >= 0) & (q >= 0))
    for i in np.flatnonzero(~wrong & ((p > _NEAR_ONE) | ((p > 0) & (p < _NEAREST)))):
        exact = decimal(given[i]) if given.dtype.kind == "f" else number(given[i], "initial")
        distance, distances = (1 - exact, q) if p[i] > _NEAR_ONE else (exact, p)
        wrong[i], distances[i] = distance < 0, float(distance)
        if distance > 0 and distances[i] < _NEAREST:
            distances[i] = _NEAREST
            nearer[i] = logarithm(
                fmpq(distance.numerator, distance.denominator) / decimal(_NEAREST)
            )
    if wrong.any():
        first = brief(given[wrong].tolist()[0])
        raise InputError(f"initial must be a frequency from 0 to 1, not {first}")
    return np.asarray(shown), _Starts(p, q, nearer)


def _graded(distances: Floats) -> Floats:
    """With edges between them and the middle, so that no panel is wide beside the pole of 1/b."""
    nearest = distances[distances > 0].min(initial=0.5)
    return np.append(distances, 0.25 ** np.arange(1, -math.log(nearest, 4)))


def _fates(starts: _Starts, diffusions: Diffusions, mesh: Mesh, rule: GaussRule) -> Floats:
    """The logarithms of the four quantities, in the shape (diffusions, 4, starts)."""
    rise, total, *moments = _moments(diffusions, mesh, rule)
    phi, below, above = Scale.of(rise, total, mesh)
    # On a panel, S = S(left) + s and Q = Q(right) + r. Here m and so on are integrals over it.
    left, right, unit = below[:, :-1], above[:, 1:], np.log(mesh.widths) - phi[:, :-1]
    speed = phi[:, :-1] - diffusions.log_scale[:, None]
    m, ms, mr, mss, msr, mrr = (
        np.log(moment) + speed + power * unit
        for moment, power in zip(moments, (0, 1, 1, 2, 2, 2), strict=True)
    )
    both = _log_sum(left + right + m, left + mr, right + ms, msr)
    fixing = log_sums_before(_log_sum(2 * left + m, math.log(2) + left + ms, mss))
    losing = log_sums_after(_log_sum(2 * right + m, math.log(2) + right + mr, mrr))

    p, q, nearer = starts
    at = mesh.index(p, q)
    fixes, is_lost = below[:, at], above[:, at]
    inside = (p > 0) & (q > 0)
    early = np.where(inside, is_lost - fixes + fixing[:, at], -np.inf)
    late = np.where(inside, fixes - is_lost + losing[:, at], -np.inf)
    to_fix = np.logaddexp(early, log_sums_after(both)[:, at])
    to_lose = np.logaddexp(late, log_sums_before(both)[:, at])
    for end, far_fate, near_time in (0, fixes, to_lose), (-1, is_lost, to_fix):
        if (own := (nearer < 0) & ((p < q) == (end == 0))).any():
            far_fate[:, own] += nearer[own]
            near_time[:, own] = _time_from_nearer(near_time[:, own], nearer[own], diffusions, end)
    return np.stack([fixes, to_fix, to_lose, np.logaddexp(fixes + to_fix, is_lost + to_lose)], 1)


def _time_from_nearer(time: Floats, nearer: Floats, diffusions: Diffusions, end: int) -> Floats:
    """The logarithm of the time to reach an end from nearer than `_NEAREST`, given that from there.

    At so small a distance d, it is d (C - 2 log(d) / noise), with the noise that the end has.
    """
    noise = diffusions.noise[:, [end]]
    largest = abs(np.c_[diffusions.noise, diffusions.selection]).max(axis=1, keepdims=True)
    if (largest * _NEAREST > EPSILON * noise).any():
        raise ConvergenceError(
            f"the variance is too small near an end for a start within {_NEAREST:g} of that end"
        )
    added = np.log(-2 * nearer) + math.log(_NEAREST) - np.log(noise) - diffusions.log_scale[:, None]
    return np.asarray(nearer + np.logaddexp(time, added))


def _moments(diffusions: Diffusions, mesh: Mesh, rule: GaussRule) -> Floats:
    """For each panel: the rise of phi, and the integrals of psi and of m, m s, ..., m r^2."""
    found = np.empty((8, len(diffusions), len(mesh)))
    for panels, part in progress.track(mesh.parts(len(diffusions) * len(rule.nodes)), "Panels"):
        rise, total, s, r, speed = WithinPanels.of(diffusions, part, rule)
        # p q / width, in a form that does not underflow.
        widths = part.widths[:, None]
        p, q = part.p[:-1, None] / widths + rule.nodes, part.q[1:, None] / widths + 1 - rule.nodes
        m = speed / (np.minimum(p, q) * np.maximum(*part.nodes(rule.nodes)))
        ms, mr = m * s, m * r
        ones = np.ones(len(rule.nodes))
        sums = (np.tensordot(x, ones, 1) for x in (m, ms, mr, ms * s, ms * r, mr * r))
        found[:, :, panels] = rise, total, *sums
    return found


def _log_sum(*logarithms: Floats) -> Floats:
    return reduce(np.logaddexp, logarithms)
