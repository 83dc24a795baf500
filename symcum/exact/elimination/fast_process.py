"""The fast part F of a drift, and the state to which it alone would take a population."""

from functools import cached_property
from itertools import chain

import sympy as sp

from symcum.algebra.linear.blocks import EndlessError
from symcum.algebra.linear.stability import proved_to_decay
from symcum.algebra.names import listed
from symcum.algebra.polynomials import Ratio, over_one_denominator
from symcum.errors import InputError
from symcum.exact.systems.decay import NoLongRunError
from symcum.exact.systems.long_run import exact_means
from symcum.models.systems.ito import PolynomialDiffusion
from symcum.models.systems.system import Parts, System, assembled


class FastProcess:
    """The part of a system's drift that the parameter `fast` multiplies."""

    def __init__(self, system: System, fast: sp.Symbol) -> None:
        self.system, self.fast, self.diffusion = system, fast, PolynomialDiffusion.of(system)
        ring, drift = self.diffusion.ring, self.diffusion.drift
        self._index = index = ring.symbols.index(fast)
        if any(part.has(fast) for part in (system.covariance, *chain(*system.pools))):
            raise self._no_rate("is in the covariance, as a population's size is")
        if any(above.degrees()[index] > 1 or below.degrees()[index] for above, below in drift):
            raise self._no_rate("is in a denominator, or is raised to a power")
        self._drift = self._part_of(self.diffusion)
        self.moving = [x for x, (a, _) in zip(system.variables, self._drift, strict=True) if a]

    def _part_of(self, diffusion: PolynomialDiffusion) -> list[Ratio]:
        return [(above.derivative(self._index), below) for above, below in diffusion.drift]

    @cached_property
    def flow(self) -> System:
        """The process by itself, with no genetic drift."""
        variables = self.system.variables
        drift = [self.diffusion.ring.quotient(*a) for a in self._drift]
        covariance = sp.ImmutableMatrix.zeros(len(variables))
        return assembled(Parts(variables, drift, covariance, [[x] for x in variables], None))

    @cached_property
    def rest(self) -> dict[sp.Symbol, sp.Expr]:
        """Where each variable comes to rest, as a polynomial in the starting values."""
        try:
            means = exact_means(self.flow, self.moving)
        except EndlessError:
            raise self._no_rate("multiplies a process whose moments never close") from None
        except NoLongRunError:
            raise self._no_decay() from None
        limits = (means.field.expression(value) for (value,) in means.series)
        return {x: x for x in self.system.variables} | dict(zip(self.moving, limits, strict=True))

    def conserves(self, polynomial: sp.Expr) -> bool:
        ring = self.diffusion.ring
        return not ring.dot(self._drift, ring.gradient(ring.ratio(polynomial)))[0]

    def require_decay(self, changed: PolynomialDiffusion, slow: int) -> None:
        """Refuse the process unless it is proved to come to rest, for all positive parameters.

        In the `changed` diffusion, the first `slow` variables are conserved and the others are
        distances from rest. The moments close, so the rates near one state of rest hold everywhere.
        """
        ring, distances = changed.ring, self._part_of(changed)[slow:]
        slopes = [ring.at_origin(x) for a in distances for x in ring.gradient(a)[slow:]]
        entries, below = over_one_denominator(slopes, ring.one)
        size = len(distances)
        rows = [entries[i : i + size] for i in range(0, len(entries), size)]
        if not proved_to_decay([{j: -x for j, x in enumerate(r) if x} for r in rows], below, ring):
            raise self._no_decay()

    def _no_rate(self, fault: str) -> InputError:
        return InputError(
            f"{self.fast} is not a fast rate: it {fault}. A fast rate multiplies a part of the "
            "drift that comes to rest, as recombination and migration do and selection does not"
        )

    def _no_decay(self) -> InputError:
        fault = f"under what {self.fast} multiplies, some direction is not conserved and"
        if not (symbols := self.flow.parameters):
            return InputError(f"{fault} does not decay; check the signs of its rates")
        return InputError(
            f"{fault} may not decay for all positive {listed(symbols)}. Give numbers, or make "
            "the signs of its rates plain: for a - b, put in b + c for a"
        )
