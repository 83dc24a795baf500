"""Itô's rule, which gives the drift and covariance of polynomials in a diffusion's variables."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import chain
from typing import Protocol, Self

import sympy as sp

from symcum import progress
from symcum.algebra.polynomials import Ratio
from symcum.models.systems.changes import ChangeStep, SystemRing, steps


class Stated(Protocol):
    """A diffusion in SymPy's expressions: a System, or the parts of one."""

    @property
    def variables(self) -> Sequence[sp.Symbol]: ...
    @property
    def drift(self) -> Sequence[sp.Expr]: ...
    @property
    def covariance(self) -> sp.ImmutableMatrix: ...
    @property
    def pools(self) -> Sequence[Sequence[sp.Expr]]: ...
    @property
    def relative_size(self) -> Sequence[sp.Expr] | None: ...


@dataclass(frozen=True)
class PolynomialDiffusion:
    """A diffusion's drift and covariance, and the frequencies in its pools, in FLINT."""

    ring: SystemRing
    drift: list[Ratio]
    covariance: list[list[Ratio]]
    pools: list[list[Ratio]]
    history: tuple[ChangeStep, ...] = ()  # the changes of variables since it was stated

    @classmethod
    def of(cls, system: Stated, *others: sp.Expr) -> Self:
        """The polynomials of a system, in a ring that has the symbols of some `others` too."""
        parts = *system.drift, system.covariance, *chain(*system.pools)
        ring = SystemRing(system.variables, *parts, *(system.relative_size or ()), *others)
        rows = system.covariance.tolist()
        entries = {b: ring.ratio(b) for b in {*chain(*rows)}}
        return cls(
            ring,
            [*map(ring.ratio, system.drift)],
            [[entries[b] for b in row] for row in rows],
            [[*map(ring.ratio, pool)] for pool in system.pools],
        )

    def drift_of(self, f: Ratio) -> Ratio:
        """The mean change of a polynomial, L f = a . grad f + b : grad grad f / 2."""
        ring, slopes = self.ring, self.ring.gradient(f)
        rows = zip(self.covariance, slopes, strict=True)
        above, below = ring.sum(ring.dot(b, ring.gradient(slope)) for b, slope in rows if slope[0])
        return ring.sum([ring.dot(self.drift, slopes), (above, 2 * below)])

    def changed(self, new: Sequence[Ratio]) -> "PolynomialDiffusion":
        """The same diffusion, with some polynomials for its variables."""
        return reduce(PolynomialDiffusion._after, steps(self.ring, new), self)

    def rewritten(self, f: sp.Expr) -> Ratio:
        """A polynomial in the variables that were stated, as one in the present variables."""
        return reduce(self.ring.substituted, (s.backward for s in self.history), self.ring.ratio(f))

    def _after(self, step: ChangeStep) -> "PolynomialDiffusion":
        """The same diffusion after one step of a change of variables."""
        ring = self.ring

        def in_new(f: Ratio) -> Ratio:
            return ring.substituted(f, step.backward)

        gradients = [*map(ring.gradient, step.forward)]
        lower: list[list[Ratio]] = []  # of grad(u) b grad(v), up to the diagonal
        for i, slopes in enumerate(progress.track(gradients, "Changing variables")):
            with_each = [ring.dot(row, slopes) for row in self.covariance]
            lower.append([in_new(ring.dot(with_each, other)) for other in gradients[: i + 1]])
        each = range(ring.count)
        return PolynomialDiffusion(
            ring,
            [in_new(self.drift_of(u)) for u in step.forward],
            [[lower[max(i, j)][min(i, j)] for j in each] for i in each],
            [[*map(in_new, pool)] for pool in self.pools],
            (*self.history, step),
        )


def drift_of(f: sp.Expr, system: Stated) -> sp.Expr:
    """The mean change of a polynomial in a system's variables, multiplied out."""
    polynomials = PolynomialDiffusion.of(system, f)
    above, below = polynomials.drift_of(polynomials.ring.ratio(f))
    return polynomials.ring.expression(above) / polynomials.ring.expression(below)
