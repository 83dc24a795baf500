"""A system at one point of a grid, as an exact diffusion with rational coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx

from symcum.algebra.linear.vectors import Vector
from symcum.models.generator import generator_parts
from symcum.models.systems.faces import Pools as Pools
from symcum.models.systems.faces import State as State

Polynomial: TypeAlias = fmpq_mpoly


def unknowns(count: int) -> tuple[Polynomial, ...]:
    return tuple(fmpq_mpoly_ctx.get(("x", count), "lex").gens())


def vector_of(polynomial: Polynomial) -> Vector[fmpq]:
    return {tuple(map(int, powers)): c for powers, c in polynomial.terms()}


@dataclass(frozen=True, eq=False)
class SystemDiffusion:
    """The drift and the covariance, as polynomials in `unknowns`."""

    drift: Sequence[Polynomial]
    covariance: Sequence[Sequence[Polynomial]]

    @cached_property
    def parts(self) -> dict[tuple[int, ...], Polynomial]:
        """The polynomial that multiplies each derivative in the generator."""
        parts = generator_parts(self.drift, self.covariance, lambda b: b / 2)
        return {by: f for by, f in parts.items() if not f.is_zero()}

    @cached_property
    def noise(self) -> float:
        """A rate of coalescence, or without sampling the fastest rate of all."""
        sizes = {by: max(map(abs, f.coeffs())) for by, f in self.parts.items()}
        noises = [2 * size for by, size in sizes.items() if len(by) == 2]
        return float(max(noises or sizes.values(), default=1))

    @cached_property
    def conserves(self) -> bool:
        """Whether some sum of multiples of the variables never changes."""
        own = [vector_of(a) for i, a in enumerate(self.drift) if (i, i) not in self.parts]
        monomials = [*set().union(*own)]
        entries = [drift.get(m, 0) for drift in own for m in monomials]
        return fmpq_mat(len(own), len(monomials), entries).rank() < len(own)

    def sampling(self, i: int) -> float:
        """A frequency's variance over the frequency, where all are rare: 1 / its relative size."""
        return abs(float(self.covariance[i][i][unknowns(len(self.drift))[i].monoms()[0]]))

    def image(self, f: Polynomial) -> Polynomial:
        """Apply the generator to a polynomial."""
        total, slopes = 0 * f, [*map(f.derivative, range(len(self.drift)))]
        for (first, *second), coefficient in self.parts.items():
            if not (slope := slopes[first]).is_zero():
                total += coefficient * (slope.derivative(*second) if second else slope)
        return total

    def covariance_with(self, i: int, f: Polynomial) -> Polynomial:
        """The covariance of the change in a variable with that in a polynomial."""
        pairs = zip(self.covariance[i], f.degrees(), strict=True)
        return sum((b * f.derivative(j) for j, (b, n) in enumerate(pairs) if n > 0), 0 * f)

    def changed(self, new: Sequence[Polynomial], old: Sequence[Polynomial]) -> "SystemDiffusion":
        """Apply Itô's rule for `new` variables, in which the present ones are `old`."""
        each, covariance = range(len(self.drift)), []
        slopes = [[(i, g) for i in each if not (g := f.derivative(i)).is_zero()] for f in new]
        for f in new:
            own = [self.covariance_with(i, f) for i in each]
            sums = (sum((own[i] * g for i, g in row), 0 * f) for row in slopes)
            covariance.append([total.compose(*old) for total in sums])
        return SystemDiffusion([self.image(f).compose(*old) for f in new], covariance)


class Coordinates(NamedTuple):
    """A system's own variables and its frequencies, each as polynomials in the other.

    Monomials may close in its variables. In its frequencies, which are listed pool after pool, its
    states are a product of simplices.
    """

    pools: Pools
    frequencies: tuple[Polynomial, ...]
    variables: tuple[Polynomial, ...]

    @classmethod
    def plain(cls, pools: Pools) -> "Coordinates":
        """The coordinates of a system whose variables are its frequencies."""
        return cls(pools, unknowns(sum(pools)), unknowns(sum(pools)))
