"""Panels that cover [0, 1], narrow enough for exp(phi) on each, where phi' = 2a/b."""

from dataclasses import dataclass

import numpy as np

from symcum.algebra.array_types import Counts, Floats
from symcum.numeric.fixation.diffusions import Diffusions, bernstein

_RISE = 6.0  # of phi on one panel: Gauss's rule of 12 nodes is then right to 1e-12
_NOISE_RATIO = 2.0  # on one panel, which keeps the zeros of the noise well away from it
_PROBES = np.linspace(0, 1, 4)
_MOST_PIECES = 32  # of a panel at once, since its steep part may be a small one
_ROUNDS = 1_100  # of halving, which then has reached the least float
_NUMBERS = 2**16  # in an array that should stay in the cache


@dataclass(frozen=True)
class Mesh:
    """The rising edges of the panels. One is 1/2, and each is exact in the lesser of p and q."""

    p: Floats
    q: Floats

    @classmethod
    def through(cls, left: Floats, right: Floats) -> "Mesh":
        """Make a mesh with edges at some distances, of 1/2 at most, from p = 0 and from p = 1."""
        left, right = np.union1d(left, [0, 0.5]), np.union1d(right, [0, 0.5])[-2::-1]
        return cls(np.r_[left, 1 - right], np.r_[1 - left, right])

    def __len__(self) -> int:
        return len(self.p) - 1

    @property
    def widths(self) -> Floats:
        return np.where(self.p[:-1] < self.q[:-1], np.diff(self.p), -np.diff(self.q))

    def index(self, p: Floats, q: Floats) -> Counts:
        """Find the number of the edge at each of some frequencies."""
        return np.where(p <= q, self.p.searchsorted(p), len(self) - self.q[::-1].searchsorted(q))

    def nodes(self, shares: Floats) -> tuple[Floats, Floats]:
        """p and q at these shares of the way across each panel."""
        widths = self.widths[:, None]
        return self.p[:-1, None] + widths * shares, self.q[1:, None] + widths * (1 - shares)

    def parts(self, numbers: int) -> list[tuple[slice, "Mesh"]]:
        """Runs of panels, short enough to hold so many numbers for each."""
        step = max(_NUMBERS // numbers, 1)
        return [
            (slice(i, i + step), Mesh(self.p[i : i + step + 1], self.q[i : i + step + 1]))
            for i in range(0, len(self), step)
        ]

    def split(self, pieces: Counts) -> "Mesh":
        """Cut each panel into so many equal pieces."""
        panel = np.repeat(np.arange(len(self)), pieces)
        step = (self.widths / pieces)[panel]
        count = np.arange(len(panel)) - (pieces.cumsum() - pieces)[panel]
        p, q = self.p[panel] + count * step, self.q[panel + 1] + count * step
        return Mesh.through(p[self.p[panel] < self.q[panel]], q[self.p[panel] >= self.q[panel]])

    def resolving(self, diffusions: Diffusions, most: int) -> "Mesh | None":
        """A refinement that serves all the diffusions, or None if it needs over `most` panels."""
        mesh = self
        for _ in range(_ROUNDS):
            if len(mesh) > most:
                break
            parts = mesh.parts(len(diffusions) * len(_PROBES))
            pieces = np.concatenate([part._pieces(diffusions) for _, part in parts])
            if pieces.max() == 1:
                return mesh
            if pieces.sum() > most or len(finer := mesh.split(pieces)) == len(mesh):
                break
            mesh = finer
        return None

    def _pieces(self, diffusions: Diffusions) -> Counts:
        p, q = (x.T for x in self.nodes(_PROBES))
        noise = abs(bernstein(diffusions.noise, p, q))
        rise = 2 * abs(bernstein(diffusions.selection, p, q) / noise).max(axis=(0, 1)) * self.widths
        uneven = (noise.max(axis=1) > _NOISE_RATIO * noise.min(axis=1)).any(axis=0)
        pieces = np.fmin(np.ceil(rise / _RISE), _MOST_PIECES)
        return np.asarray(np.maximum(pieces, 1 + uneven), dtype=np.int64)
