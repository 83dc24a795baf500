"""The means of some statistics through a whole history, at one point of a grid.

What must be followed is found backward in time: each period supplies the polynomials that the next
one needs, and a mixing is a substitution in those. The means are then carried forward from the
equilibrium of the roots.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import mul
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy as sp
from flint import fmpq
from scipy import sparse

from symcum.algebra.array_types import Floats
from symcum.algebra.polynomials import to_rational
from symcum.histories.means.basis import (
    Entries,
    MomentBasis,
    Monomial,
    digits,
    entries_of,
    monomial_of,
)
from symcum.histories.means.evolution import PeriodEvolution, mapped, observed
from symcum.histories.means.family import MatrixFamily
from symcum.histories.means.operators import Placed, operators_of, variables_of
from symcum.histories.means.taylor import ChangingSize
from symcum.models.demography.history import DemeEpoch, Mixing, Period, counted_from, size_at
from symcum.models.systems.demes import in_deme, mixture
from symcum.models.systems.system import System
from symcum.numeric.matrices.work import Work
from symcum.numeric.parametrised import Parametrised
from symcum.numeric.systems.diffusion import Polynomial, unknowns

Shares: TypeAlias = tuple[tuple[str, tuple[tuple[str, fmpq], ...]], ...]  # mixings, for a cache
Terms: TypeAlias = tuple[tuple[Monomial, int, int], ...]  # with numerators and denominators

_KEPT = 256  # things derived, for the next point of a grid


class PosedPeriod(NamedTuple):
    """A period, with the model of each deme and the values of its parameters."""

    period: Period[fmpq]
    models: Mapping[str, tuple[System, Mapping[str, fmpq]]]
    times: Sequence[fmpq]  # those that are wanted in it, from the oldest

    def states(
        self, evolution: PeriodEvolution, state: Floats, tolerance: float
    ) -> Iterator[Floats]:
        """Carry the state at its start to each of its times, and then to its end."""
        start = now = self.period.start
        for time in (*self.times, self.period.end):
            if start is not None and now is not None:
                passed, duration = float(start - now), float(now - time)
                state, now = evolution.carried(state, passed, duration, tolerance), time
            yield state


@dataclass(frozen=True, eq=False)
class _Derived:
    basis: MomentBasis
    family: MatrixFamily
    handed: sparse.csr_matrix | None  # the next period's polynomials, in this basis
    rows: Sequence[Floats]  # the statistics within the period, and at its end


class Passage:
    """Finds means for one system's variables in some demes, and keeps what it has derived."""

    def __init__(self, system: System, demes: Sequence[str], balanced: tuple[int, ...]) -> None:
        self._system, self._variables = system, variables_of(system)._replace(balanced=balanced)
        self._demes = {name: number for number, name in enumerate(demes)}
        self.symbols = [in_deme(x, deme) for deme in demes for x in system.variables]
        self._unknowns = unknowns(len(self.symbols))
        self._substitution = lru_cache(_KEPT)(self._new_substitution)
        self._derived = lru_cache(_KEPT)(self._newly_derived)
        self._work = Work(lambda _: None)

    def degree_of(self, statistics: Iterable[Polynomial]) -> int:
        degrees = self._variables.degrees * len(self._demes)
        return int(
            max((sum(map(mul, m, degrees)) for f in statistics for m in f.monoms()), default=0)
        )

    def means(
        self,
        stages: Sequence[PosedPeriod],
        statistics: Sequence[Polynomial],
        tolerance: float,
        work: Work,
        degree: int,
    ) -> tuple[Floats, bool]:
        """What `observed` gives at each time, along the second axis; and if the moments closed."""
        self._work, plain = work, tuple(map(self._terms, statistics))
        later: _Derived | None = None
        mixings: Sequence[Mixing[fmpq]] = ()
        steps: list[tuple[PosedPeriod, _Derived, PeriodEvolution]] = []
        for stage in reversed(stages):
            if later or stage.times:
                wanted = [plain] * any(time > stage.period.end for time in stage.times[:1])
                if stage.period.end in stage.times[-1:]:  # demes are founded by then
                    founding = _shares(x for x in mixings if not x.is_pulse)
                    own = self._substitution(founding)
                    wanted.append(tuple(self._terms(f.compose(*own)) for f in statistics))
                operators, weights, sizes = self._generator(stage)
                derived = self._derived(later, _shares(mixings), (*wanted,), operators, degree)
                steps.insert(
                    0, (stage, derived, PeriodEvolution(derived.family, weights, sizes, work))
                )
                later = derived
            mixings = stage.period.mixings
        closed = all(derived.basis.is_closed for _, derived, _ in steps)
        return np.stack([*_forward(steps, tolerance)], axis=1), closed

    def _generator(
        self, stage: PosedPeriod
    ) -> tuple[tuple[Placed, ...], Floats, list[ChangingSize]]:
        """The operators, their weights (constant, and over each changing size), and the sizes."""
        period, sizes = stage.period, []
        found: list[tuple[Placed, int, fmpq]] = []
        for name, (system, values) in stage.models.items():
            own, deme, epoch = operators_of(system), self._demes[name], period.demes[name]
            found += ((x, 0, weight) for x, weight in own.mean_change.at(values, deme))
            if epoch.is_constant or period.start is None or period.start == period.end:
                found += ((x, 0, w / epoch.end_size) for x, w in own.sampling.at(values, deme))
            else:
                sizes.append(changing_size(epoch, period))
                found += ((x, len(sizes), w) for x, w in own.sampling.at(values, deme))
        migration = operators_of(self._system).migration
        for pair, rate in period.migration.items():
            demes = map(self._demes.__getitem__, pair)
            found += ((x, 0, rate * w) for x, w in migration.at({}, *demes) if rate)
        weights = np.zeros((1 + len(sizes), max(len(found), 1)))
        for column, (_, row, weight) in enumerate(found):
            weights[row, column] = float(weight)
        return tuple(x for x, _, _ in found), weights, sizes

    def _newly_derived(
        self,
        later: _Derived | None,
        mixings: Shares,
        wanted: tuple[tuple[Terms, ...], ...],
        operators: tuple[Placed, ...],
        degree: int,
    ) -> _Derived:
        statistics = [*map(entries_of, wanted)]
        images = [self._images(later.basis.monomials, mixings)] if later else []
        needed = (m for entries in (*statistics, *images) for m in entries.monomials)
        basis = MomentBasis(
            self._variables, len(self._demes), needed, operators, degree, self._work
        )
        rows = [basis.rows(entries, len(wanted[0])) for entries in statistics]
        handed = [basis.handed_to(later.basis, *images)[later.family.kept]] if later else []
        family = MatrixFamily(basis.matrices(), np.hstack([x.indices for x in (*rows, *handed)]))
        onward = handed[0][:, family.kept] if later else None
        return _Derived(basis, family, onward, [x[:, family.kept].toarray() for x in rows])

    def _images(self, monomials: Sequence[Monomial], mixings: Shares) -> Entries:
        """Some monomials after the mixings, as polynomials in the variables before them."""
        new, one = self._substitution(mixings), self._unknowns[0] ** 0
        exponents = digits(monomials, len(new))
        if all(len(f) == 1 for f in new):  # demes are only copied
            copies = [monomial_of(f.monoms()[0], range(len(new))) for f in new]
            return entries_of(((sum(map(mul, row, copies)), 1, 1),) for row in exponents.tolist())

        def image(powers: list[int]) -> Terms:
            product = reduce(mul, (f**n for f, n in zip(new, powers, strict=True) if n), one)
            self._work.read(1_000 * len(product))
            return self._terms(product)

        return entries_of(map(image, exponents.tolist()))

    def _new_substitution(self, mixings: Shares) -> Sequence[Polynomial]:
        """Each variable after some mixings, as a polynomial in those before them."""
        values, width = [*self._unknowns], len(self._system.variables)
        for deme, shares in mixings:
            if len(shares) == 1:
                first = self._demes[shares[0][0]] * width
                mixed = values[first : first + width]
            else:
                exact: dict[str, sp.Expr] = {name: to_rational(x) for name, x in shares}
                formulas = Parametrised([*mixture(self._system, exact).values()], self.symbols)
                mixed = [f.compose(*values) for f in formulas.at({})]
            values[self._demes[deme] * width : (self._demes[deme] + 1) * width] = mixed
        return values

    def _terms(self, f: Polynomial) -> Terms:
        places = range(len(self.symbols))
        return tuple((monomial_of(m, places), int(c.p), int(c.q)) for m, c in f.terms())


def _forward(
    steps: Sequence[tuple[PosedPeriod, _Derived, PeriodEvolution]], tolerance: float
) -> Iterator[Floats]:
    state = steps[0][2].equilibrium()
    for stage, derived, evolution in steps:
        states = stage.states(evolution, state, tolerance)
        for time in stage.times:
            yield observed(derived.rows[-1 if time == stage.period.end else 0], next(states))
        if derived.handed is not None:
            state = mapped(derived.handed, next(states))


def _shares(mixings: Iterable[Mixing[fmpq]]) -> Shares:
    return tuple((x.deme, tuple(pair for pair in x.shares.items() if pair[1])) for x in mixings)


def changing_size(epoch: DemeEpoch[fmpq], period: Period[fmpq]) -> ChangingSize:
    """The part of an epoch that is in a period. Times are subtracted before they are rounded."""
    start, end = period.start or period.end, period.end
    shifted = counted_from(epoch, epoch.end).map(float)
    first, last = size_at(shifted, np.array([float(start - epoch.end), float(end - epoch.end)]))
    if not 0 < first / last < math.inf:
        raise OverflowError
    return ChangingSize(first, last, float(start - end), epoch.size_function == "linear")
