"""The state at late times, from its Laplace transform, in as many bits as the time needs.

A population held at an inner equilibrium leaves it at a rate that may be far below rounding.
The transform costs a banded solve at each of a few points, however late the time.
"""

import math

import numpy as np
from flint import acb, arb

from symcum import limits
from symcum.algebra.array_types import Complexes, Floats, Objects
from symcum.algebra.precision import working_precision
from symcum.errors import ConvergenceError
from symcum.numeric.one_locus.chebyshev import basis
from symcum.numeric.one_locus.chebyshev.pencil import eliminate, pencil, transposed

_WINDOW = 30.0  # the ratio of the last time to the first that one contour serves


def observe(
    equations: basis.ChebyshevEquations,
    state: Floats,
    rows: basis.Observables,
    times: Floats,
    resolution: int,
) -> Floats:
    """`rows @ state` at rising times, a row for each. A higher `resolution` is more accurate."""
    parts, first = [np.empty((0, rows.shape[0]))], 0
    while first < len(times):
        last = int(np.searchsorted(times / _WINDOW, times[first], side="right"))
        latest, fractions = float(times[last - 1]), times[first:last] / times[last - 1]
        nodes, weights = _hyperbola(1 / fractions[0], 31 + 4 * resolution)
        # The ratio of the fastest rate to 1 / t is lost once by itself, and once in a small pivot.
        stiffness = max(math.log2(latest) + math.log2(equations.strength * len(state) ** 2), 0)
        with working_precision(int((2 + resolution / 4) * stiffness) + 64 + 20 * resolution):
            change, mass = _resolved_pencil(equations, len(state), latest)
            transform = _transform(change, mass, state, nodes)
        transform = rows @ transform[: rows.shape[1]]
        for block in np.array_split(fractions, len(fractions) // 10_000 + 1):
            parts.append(((np.exp(np.outer(block, nodes)) * weights) @ transform.T).imag)
        first = last
    return np.vstack(parts)


def _hyperbola(ratio: float, accuracy: float) -> tuple[Complexes, Complexes]:
    """Half of a contour for times from 1/ratio to 1, with an error near exp(-accuracy).

    It is the optimal hyperbola of Weideman and Trefethen, with the trapezoidal rule.
    """
    angles = np.linspace(0.85, 1.25, 41)
    opening = 4 * angles - np.pi
    lengths = np.arccosh(((np.pi - 2 * angles) * ratio + opening) / (opening * np.sin(angles)))
    gains = np.pi * (np.pi - 2 * angles) / lengths
    best = gains.argmax()
    count = math.ceil(accuracy / gains[best])
    step, scale = lengths[best] / count, np.pi * opening[best] * count / lengths[best]
    turns = 1j * step * (np.arange(count + 1) + 0.5) - angles[best]
    return scale * (1 + np.sin(turns)), 1j * step * scale * np.cos(turns) / np.pi


def _resolved_pencil(
    equations: basis.ChebyshevEquations, size: int, time: float
) -> tuple[Objects, Objects]:
    """time B and S, large enough that the cut-off opens no leak that would show by that time.

    Two sizes that both leak could agree, so this looks at the backward equation's residual.
    """
    while size <= limits.BASIS:
        change, mass = pencil(equations.diffusion, size, arb)
        change = change * arb(time)
        right = np.array([arb(int(j == 1)) for j in range(size)])
        series = eliminate(transposed(mass - change)[:, :, None], right[:, None])
        tail = sum(abs(coefficient.mid()) for coefficient in series[-4:, 0])
        if tail * time * equations.strength * size < 1e-13:
            return change, mass
        size += size // 4
    raise ConvergenceError(
        f"a time of {time:g} needs more than {limits.BASIS:,} polynomials in this model; "
        "ask for earlier times, or for inf"
    )


def _transform(change: Objects, mass: Objects, state: Floats, nodes: Complexes) -> Complexes:
    """The Laplace transform of the state, a column for each node."""
    padded = np.array([arb(x) for x in state] + [arb(0)] * (len(mass) - len(state)))
    start = basis.first_kind(padded)[:, None]
    columns = []
    for some in np.array_split(nodes, len(nodes) * mass.size // 200_000 + 1):
        if len(some):
            z = np.array([acb(node.real, node.imag) for node in some])
            band = np.repeat(-change[:, :, None], len(z), axis=2)
            reach = mass.shape[1] // 2
            for k in (reach - 2, reach):
                band[:, k] += z * mass[:, k, None]
            solution = eliminate(band, np.repeat(start, len(z), axis=1))[: len(state)]
            columns.append(basis.from_first_kind(basis.from_second_kind(solution)).astype(complex))
    return np.hstack(columns)
