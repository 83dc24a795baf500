"""Linear equations that a few very slow modes make too ill-conditioned for floats.

The matrix is exact, and is applied in many bits. An elimination in floats of a matrix near it
suggests directions, and the best combination of those is taken (generalised conjugate residuals).
"""

from collections.abc import Callable, Sequence

import numpy as np
from flint import arb
from scipy import sparse

from symcum.algebra.array_types import Floats, Objects
from symcum.algebra.precision import working_precision
from symcum.numeric.matrices.krylov import UnresolvedError
from symcum.numeric.matrices.work import Work

RESIDUAL = 1e-14  # relative to the right side
_BITS = 320  # enough for a mode that is 1e60 times slower than the others
_STEPS = 40  # each gains about 7 digits
_BALL = 10_000  # a product of balls in an array of objects costs as much as so many of floats


def _balls(values: Floats) -> Objects:
    return np.array([*map(arb, values.tolist())], dtype=object)


class PreciseSolver:
    """A solver of B x = b, for a weighted sum B of matrices that are exact in floats."""

    def __init__(
        self,
        parts: Sequence[tuple[float, sparse.csr_array]],
        roughly: Callable[[Floats], Floats],
        work: Work,
    ) -> None:
        self._roughly, self._work, self._size = roughly, work, parts[0][1].shape[0]
        self._directions: list[tuple[Objects, Objects]] = []  # with their orthonormal images
        entries = [(c, matrix.tocoo()) for c, matrix in parts]
        places = np.concatenate([m.row.astype(np.int64) * self._size + m.col for _, m in entries])
        order = places.argsort()
        places, firsts = np.unique(places[order], return_index=True)
        with working_precision(_BITS):
            values = np.concatenate([_balls(m.data) * c for c, m in entries])
            self._values = np.add.reduceat(values[order], firsts)
        rows, self._columns = np.divmod(places, self._size)
        self._rows, self._starts = np.unique(rows, return_index=True)

    def solve(self, right: Floats) -> Floats:
        with working_precision(_BITS):
            x, residual, size = _balls(0 * right), _balls(right), np.inf
            for step in range((known := len(self._directions)) + _STEPS):
                before, size = size, float(np.linalg.norm(rest := residual.astype(float)))
                if size <= RESIDUAL * np.linalg.norm(right):
                    return np.asarray(x.astype(float))
                if step == len(self._directions):
                    # A residual that has not fallen would only suggest the same direction again.
                    stalled = step > known and size > 0.9 * before
                    self._add(
                        self._roughly(self._directions[-1][1].astype(float) if stalled else rest)
                    )
                direction, image = self._directions[step]
                share = (residual @ image).mid()
                x, residual = x + share * direction, residual - share * image
        raise UnresolvedError

    def _add(self, guess: Floats) -> None:
        if not np.isfinite(guess).all():
            raise UnresolvedError
        self._work.multiply(_BALL * (len(self._values) + 4 * self._size * len(self._directions)))
        direction, image = _balls(guess), _balls(0 * guess)
        image[self._rows] = np.add.reduceat(self._values * direction[self._columns], self._starts)
        for earlier, its_image in self._directions:
            share = (image @ its_image).mid()
            direction, image = direction - share * earlier, image - share * its_image
        scale = (1 / (image @ image).mid().sqrt()).mid()
        self._directions.append((scale * direction, scale * image))
