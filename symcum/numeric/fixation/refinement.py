"""Integrals over a mesh at every point of a grid, refined until two rules of Gauss agree."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext
from itertools import islice
from typing import NoReturn, TypeAlias

import numpy as np

from symcum import progress
from symcum.algebra.array_types import Counts, Floats
from symcum.errors import ConvergenceError
from symcum.numeric.fixation.diffusions import Diffusions, bernstein
from symcum.numeric.fixation.mesh import Mesh
from symcum.numeric.one_locus.diffusion import EPSILON
from symcum.numeric.one_locus.panels import GaussRule, gauss_rule
from symcum.numeric.parameter_grid import grid_points, naming

# The logarithms of some integrals, in a row for each diffusion.
Integrals: TypeAlias = Callable[[Diffusions, Mesh, GaussRule], Floats]

_ORDERS = 12, 16
_TOLERANCE = 4e-9  # for the rules' difference, and again for rounding: together below 1e-8
_LEAST, _GREATEST = -750.0, 715.0  # logarithms beyond which a float is 0 or infinite anyway
_HALVINGS = 4
_MOST_PANELS = 2_000_000  # about where rounding in phi reaches the tolerance
_BATCH = 2**13  # panels, counted over the diffusions that share a mesh


class _Unresolved(Exception):
    """Why one diffusion has no answer."""


def converged(
    integrals: Integrals, diffusions: Diffusions, mesh: Mesh, grid: Mapping[str, Floats]
) -> Iterator[tuple[Counts, Floats]]:
    """Yield some rows of the grid at a time, with their integrals, which may be infinite."""
    # Neighbours in this order need much the same mesh.
    order = abs(diffusions.selection).max(axis=1).argsort(kind="stable")
    size = max(_BATCH // len(mesh), 1)
    pending = [order[first : first + size] for first in range(0, len(order), size)]
    alone = nullcontext(lambda _: None)  # one diffusion leaves the bar to its panels
    with progress.bar("Integrals", len(order)) if len(order) > 1 else alone as advance:
        while pending:
            rows = pending.pop()
            try:
                logarithms = _refined(integrals, diffusions[rows], mesh)
            except _Unresolved as reason:
                if len(rows) == 1:
                    fail_at(grid, rows[0], str(reason))
                pending += np.array_split(rows, 2)
            else:
                yield rows, np.exp(logarithms)
                advance(len(rows))


def fail_at(grid: Mapping[str, Floats], row: int, message: str) -> NoReturn:
    """Raise the error that says at which point of the grid it arose."""
    with naming(next(islice(grid_points(grid), row, None))):
        raise ConvergenceError(message)


def _refined(integrals: Integrals, diffusions: Diffusions, start: Mesh) -> Floats:
    most = _MOST_PANELS if len(diffusions) == 1 else _BATCH // len(diffusions)
    mesh = start.resolving(diffusions, most)
    if mesh is None or not (_rounding(diffusions, mesh) < _TOLERANCE).all():
        raise _Unresolved(
            "the drift is too strong beside the variance, or the variance too near to 0, for an "
            "answer that is right to 1e-8; the integral of |2 drift / variance| may reach about 1e7"
        )
    for _ in range(_HALVINGS):
        rough, fine = (integrals(diffusions, mesh, gauss_rule(order)) for order in _ORDERS)
        if (abs(rough.clip(_LEAST, _GREATEST) - fine.clip(_LEAST, _GREATEST)) < _TOLERANCE).all():
            return fine
        if 2 * len(mesh) > most:
            break
        mesh = mesh.split(np.full(len(mesh), 2))
    raise _Unresolved("an integral over the frequency did not converge")


def _rounding(diffusions: Diffusions, mesh: Mesh) -> Floats:
    """The relative error that the two rules may share: that of the noise, and that of phi."""
    worst, climb = np.zeros((2, len(diffusions)))
    for _, part in mesh.parts(len(diffusions)):
        p, q = (x[:, 0] for x in part.nodes(np.array([0.5])))
        noise = abs(bernstein(diffusions.noise, p, q))
        cancellation = bernstein(abs(diffusions.noise), p, q) / noise
        worst = np.maximum(worst, cancellation.max(axis=1))
        climb += (
            2 * bernstein(abs(diffusions.selection), p, q) / noise * cancellation
        ) @ part.widths
    return np.asarray(EPSILON * (2 * worst + climb))
