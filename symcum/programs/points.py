"""Exact points, the probes beside them, and the ways in which a program can fail at one."""

from collections.abc import Sequence
from typing import TypeAlias, TypeVar

from flint import fmpq

ExactPoint: TypeAlias = Sequence[fmpq]  # the value of each argument
X = TypeVar("X")

LEAST_BITS = 128
PRECISIONS = (LEAST_BITS, 384, 1280, 4096, 16384, 65536)  # bits, tried in turn
SINGULAR_BITS = 4096  # a value that is still not finite then is taken for a singularity
GOOD_BITS = 66  # enough for a long double


class Singular(Exception):
    """An instruction has no finite value: `certain` if more precision would not give it one."""

    def __init__(self, certain: bool = False) -> None:
        self.certain = certain


class NotReal(Singular):
    """A root, power or logarithm of a negative number."""


class TooCoarse(Singular):
    """The value may well be finite, but it cannot be found without more precision."""


def weighted(point: Sequence[X], turn: int) -> list[tuple[X, int]]:
    """Each coordinate with a weight, so that the two turns come from different directions."""
    return [(x, (index + 2) ** (turn + 1)) for index, x in enumerate(point)]


def probe(point: ExactPoint, side: int, turn: int, bits: int) -> ExactPoint:
    """A point about 2^-bits away, on the scale of the point's own digits."""
    size = max((x.height_bits() for x in point), default=0)
    return [x + fmpq(side * weight, 2 ** (bits + size)) for x, weight in weighted(point, turn)]
