"""A distribution of frequencies, which remembers how near to a zero each one is."""

import math
from collections.abc import Iterable
from fractions import Fraction
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from flint import fmpq

from symcum.algebra.array_types import Flags, Floats, Objects
from symcum.numeric.one_locus.diffusion import logarithm


class Measure(NamedTuple):
    """Weights on frequencies, each of which is anchor + side exp(-depth), with an exact anchor.

    p and q = 1 - p are only rounded copies. They cannot tell a frequency from a zero of the drift
    that is very near it, and a later epoch can.
    """

    p: Floats
    q: Floats
    weights: Floats
    anchors: Objects
    sides: Floats
    depths: Floats

    @classmethod
    def of(cls, mixture: Iterable[tuple[Fraction | fmpq | int, Fraction | float]]) -> "Measure":
        """Weights on exact frequencies."""
        pairs = [(fmpq(x.numerator, x.denominator), float(w)) for x, w in mixture]
        p, q, weights = np.array([(float(x), float(1 - x), w) for x, w in pairs]).T
        anchors = np.array([x for x, _ in pairs])
        return cls(p, q, weights, anchors, np.zeros(len(p)), np.full(len(p), np.inf))

    @classmethod
    def joined(cls, *parts: "Measure") -> "Measure":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def part(self, chosen: Flags) -> "Measure":
        return Measure(*map(itemgetter(chosen), self))

    def seen_from(self, frequency: fmpq) -> tuple[Floats, Floats]:
        """The sign of p - frequency, and -log|p - frequency|."""
        exact = self.anchors - np.array(frequency)
        gaps = exact.astype(float)
        sides, depths = np.sign(gaps), -np.log(abs(gaps))
        for i in ((abs(gaps) < 1e-300) & exact.astype(bool)).nonzero()[0]:  # too small for floats
            sides[i], depths[i] = (1 if exact[i] > 0 else -1), -logarithm(abs(exact[i]))
        nearer = np.minimum(depths, self.depths)
        total = sides * np.exp(nearer - depths) + self.sides * np.exp(nearer - self.depths)
        total[nearer == math.inf] = 0
        return np.sign(total), nearer - np.log(abs(total))
