"""What the direction and the strength of selection mean for moments that are cut off.

The moments of a rare allele fall quickly with their degree, and those of a common one cancel. So
each variable is made the frequency of the allele that is on the whole disfavoured.

Where selection still raises a frequency, the equations that are cut off at a low degree have a
false solution, which lies at negative frequencies. Many degrees in a row can agree on it. For the
size n and the selection s its moments are k!/(2 n s)^k, so they grow from the degree 2 n s on. At
an equilibrium they must also outgrow exp(2 n s), which they do at 3.6 times that degree.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import TypeAlias

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_poly

from symcum.algebra.polynomials import to_fmpq
from symcum.histories.means.operators import variables_of
from symcum.histories.means.passage import PosedPeriod
from symcum.models.systems.system import System
from symcum.numeric.accuracy import UNDERFLOW
from symcum.numeric.parametrised import Parametrised
from symcum.numeric.systems.one_variable import univariate

Alleles: TypeAlias = tuple[int, ...]  # the numbers of some variables

_ROOTS = 8  # the weight of the roots in the choice of alleles, since their equilibrium suffers most
_AT_EQUILIBRIUM = 4  # a little more than that 3.6
_FREQUENCIES = np.linspace(0, 1, 33)  # at which the sign of selection is sought


def tendencies(stages: Sequence[PosedPeriod]) -> tuple[Alleles, Alleles]:
    """The alleles that would on the whole rise from equal frequencies, and those that stay."""
    weights = [_ROOTS, *[1] * (len(stages) - 1)]
    cases = {
        (weight, id(system), *values.values()): (weight, system, values)
        for weight, stage in zip(weights, stages, strict=True)
        for system, values in stage.models.values()
    }
    totals: dict[int, fmpq] = {}
    for weight, system, values in cases.values():
        for i, (drift, *_) in _along_axes(system, values):
            centre = variables_of(system).centre[system.variables[i]]
            totals[i] = totals.get(i, fmpq(0)) + weight * drift(to_fmpq(centre))
    return tuple(i for i in totals if totals[i] > 0), tuple(i for i in totals if totals[i] == 0)


@lru_cache(32)
def turned(system: System, alleles: Alleles) -> System:
    """The same system, in which some variables are the frequencies of the other alleles."""
    new = {x: 1 - x if i in alleles else x for i, x in enumerate(system.variables)}
    return system.change_variables(new) if alleles else system


def trusted_degree(stages: Sequence[PosedPeriod]) -> float:
    """The degree below which agreement is no proof. A short period counts as a small size.

    Where selection raises a frequency in one deme, some populations have it near 1 in all. How many
    do is set by the strongest selection in any deme, whichever its sign.
    """
    degree = 0.0
    for period, models, _ in stages:
        span = math.inf if period.start is None else float(period.start - period.end)
        needed, raises = 0.0, False
        for deme, (system, values) in models.items():
            epoch = period.demes[deme]
            for _, (*drifts, variance) in _along_axes(system, values):
                size = float(max(epoch.start_size, epoch.end_size))
                size = size / (4 * float(variance(fmpq(1, 2))) + UNDERFLOW)
                for drift in drifts:
                    selection = [*map(float, (drift // fmpq_poly([0, 1, -1])).coeffs())]
                    raises |= np.polyval(selection[::-1], _FREQUENCIES).max() > 0
                    scale = min(size, span) if span < math.inf else _AT_EQUILIBRIUM * size
                    needed = max(needed, 2 * scale * sum(map(abs, selection)))
        degree = max(degree, needed if raises else 0)
    return degree


def is_genic(stages: Sequence[PosedPeriod]) -> bool:
    """Whether there is one allele, with no dominance, and it is nowhere favoured.

    Its moments then converge from one side, however strong the selection.
    """
    models = [model for stage in stages for model in stage.models.values()]
    drifts = [own[0] for model in models for _, own in _along_axes(*model)]
    one = len(models[0][0].variables) == 1 and len(drifts) == len(models)
    return one and all(drift.degree() <= 2 and drift[2] >= 0 for drift in drifts)


def _along_axes(
    system: System, values: Mapping[str, fmpq]
) -> Iterator[tuple[int, list[fmpq_poly]]]:
    """Each allele's drift where the others are equally common, and absent; and its variance."""
    for i, polynomials in _in_own_frequency(system).items():
        yield i, [*map(univariate, polynomials.at(values))]


@lru_cache(32)
def _in_own_frequency(system: System) -> dict[int, Parametrised]:
    own, found = variables_of(system), {}
    for i in own.alleles:
        x, drift, variance = system.variables[i], system.drift[i], system.covariance[i, i]
        equal, absent = {**own.centre, x: x}, {**dict.fromkeys(own.centre, sp.S.Zero), x: x}
        parts = drift.xreplace(equal), drift.xreplace(absent), variance.xreplace(equal)
        found[i] = Parametrised(parts, [x])
    return found
