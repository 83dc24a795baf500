"""What is asked of a system at one point of a grid. All its numbers are exact."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from flint import fmpq

from symcum.errors import InputError
from symcum.numeric.epochs import ScheduledEpoch
from symcum.numeric.systems.diffusion import Coordinates, Polynomial, State, SystemDiffusion

# Some states with their weights, or else the diffusion whose equilibrium is the start
Start: TypeAlias = Sequence[tuple[State, fmpq]] | SystemDiffusion


class Problem(NamedTuple):
    """The means of some statistics are wanted through some epochs."""

    coordinates: Coordinates
    start: Start
    epochs: Sequence[ScheduledEpoch[SystemDiffusion]]
    statistics: Sequence[Polynomial]

    @property
    def diffusions(self) -> list[SystemDiffusion]:
        """Every diffusion in the order in which they act, with that of the start if it has one."""
        origin = [self.start] if isinstance(self.start, SystemDiffusion) else []
        return [*origin, *(epoch.diffusion for epoch in self.epochs)]

    def starting_means(self) -> list[fmpq]:
        """The exact means at t = 0, if that is the first time and the start is no equilibrium."""
        if isinstance(start := self.start, SystemDiffusion) or 0 not in self.epochs[0].times:
            return []
        return [sum((w * f(*x) for x, w in start), fmpq(0)) for f in self.statistics]

    def changed(
        self, new: Sequence[Polynomial], old: Sequence[Polynomial], coordinates: Coordinates
    ) -> "Problem":
        """Restate it for `new` variables, in which the present ones are the polynomials `old`."""
        changed = {each: each.changed(new, old) for each in {*self.diffusions}}
        start = self.start
        return Problem(
            coordinates,
            changed[start]
            if isinstance(start, SystemDiffusion)
            else [(tuple(f(*x) for f in new), weight) for x, weight in start],
            [epoch._replace(diffusion=changed[epoch.diffusion]) for epoch in self.epochs],
            [f.compose(*old) for f in self.statistics],
        )

    def in_frequencies(self) -> "Problem":
        pools, frequencies, variables = self.coordinates
        plain = Coordinates.plain(pools)
        return self if plain == self.coordinates else self.changed(frequencies, variables, plain)


def no_single_equilibrium() -> InputError:
    return InputError(
        "initial: this model has no single equilibrium, since where it ends depends on where it "
        "starts, as it does without mutation; give numbers, or a model with mutation"
    )
