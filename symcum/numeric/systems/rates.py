"""The slowest decay rates of a system.

The generator is block triangular on the monomials in the variables whose degree does not rise. A
monomial's modes decay no more slowly than those of its factors, since it follows more lineages
that can mutate or meet. So only the products of monomials that have a slow mode are tried.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import fmpq_mat
from scipy import sparse

from symcum import progress
from symcum.algebra.array_types import Complexes, Floats
from symcum.algebra.linear.vectors import Index
from symcum.algebra.precision import working_precision
from symcum.numeric.accuracy import Shortfall, by_first_method
from symcum.numeric.matrices.krylov import UnresolvedError
from symcum.numeric.matrices.slowest import RateFinder, blocks_of, distances
from symcum.numeric.matrices.work import ExhaustedError, Work
from symcum.numeric.one_locus.diffusion import EPSILON, complex_roots
from symcum.numeric.one_locus.truncated.spectrum import nearest_complex
from symcum.numeric.systems.bases.space import Basis, Space, closed_monomials, rising_variables
from symcum.numeric.systems.convergence import watched_polynomials
from symcum.numeric.systems.degrees import DegreeSearch, likely_degree
from symcum.numeric.systems.diffusion import Coordinates, SystemDiffusion, vector_of
from symcum.numeric.systems.equations import BasisEquations, Dynamics
from symcum.numeric.systems.problem import Problem
from symcum.numeric.systems.second_start import probe_of, probes_gap

_EXACT = 60  # rows of a block, up to which its characteristic polynomial is quick to solve
_SWING = 5  # a rate swings about its limit as the degree rises, so two degrees may be near by luck
_ADVICE = "fewer modes, fewer variables or weaker selection would help"


class _Rates(NamedTuple):
    """The slowest rates in order, with the constant's 0; and each monomial's least real part."""

    values: Complexes
    errors: Floats
    slowest: dict[Index, float]


def system_rates(
    coordinates: Coordinates, diffusion: SystemDiffusion, count: int, tolerance: float
) -> tuple[Complexes, Floats]:
    """Find so many rates by rising real part, without the constant's 0, and their errors."""
    if diffusion.conserves:  # then each power of what is conserved has the rate 0
        return np.zeros(count, dtype=complex), np.zeros(count)
    with progress.bar("Eigenvalues", None) as advance:
        search = partial(_search, coordinates, diffusion, count + 1, tolerance, Work(advance))
        values, errors, _ = by_first_method([search], tolerance)
    return np.where(abs(values.imag) <= errors, values.real, values)[1:], errors[1:]


def _search(
    coordinates: Coordinates, diffusion: SystemDiffusion, count: int, tolerance: float, work: Work
) -> _Rates:
    context, rising = diffusion.drift[0].context(), rising_variables([diffusion])
    others = [i for i in range(context.nvars()) if i not in rising]
    steps = [tuple(int(i == j) for j in range(context.nvars())) for i in others]
    tried, new, found = set[Index](), {(0,) * context.nvars(), *steps}, None
    while new:
        tried |= new
        needed = [context.from_dict({m: 1}) for m in sorted(tried)]
        problem = Problem(coordinates, diffusion, [], needed)
        if not rising:
            found = _of_closed(problem, count, tolerance, work)
        elif space := Space.split(problem, rising):
            found = _converged(space, count, tolerance, work)
            order = np.argsort([*rising, *others])  # of the variables, as the space has them
            found = found._replace(
                slowest={(*np.take(m, order).tolist(),): x for m, x in found.slowest.items()}
            )
        else:
            return _converged(Space.whole(problem), count, tolerance, work)
        last = found.values[-1].real - found.errors[-1] if len(found.values) == count else math.inf
        slow = {m for m, rate in found.slowest.items() if rate < last}
        products = {(*np.add(m, step).tolist(),) for m in slow for step in steps}
        new = {m for m in products - found.slowest.keys() if slow.issuperset(_factors(m))}
    assert found
    return found


def _factors(monomial: Index) -> Iterator[Index]:
    """Yield the monomials that have one variable fewer."""
    return ((*monomial[:i], n - 1, *monomial[i + 1 :]) for i, n in enumerate(monomial) if n)


def _of_closed(problem: Problem, count: int, tolerance: float, work: Work) -> _Rates:
    """Find the rates of a system whose moments close. Small blocks are solved exactly."""
    (diffusion,) = problem.diffusions
    if not (monomials := closed_monomials([diffusion], problem.statistics, ())):
        raise Shortfall(math.inf, _ADVICE)
    context = problem.statistics[0].context()
    images = [vector_of(diffusion.image(context.from_dict({m: 1}))) for m in monomials]
    rows = [[image.get(m, 0) for m in monomials] for image in images]
    matrix, found, slowest = sparse.csr_array(np.array(rows, dtype=float)), [], {}
    for block in blocks_of(matrix):
        exact = fmpq_mat([[rows[i][j] for j in block] for i in block])
        if len(block) <= _EXACT:
            with working_precision(128):
                roots = complex_roots((-exact).charpoly())
            rates = np.array([nearest_complex(x) for x, times in roots for _ in range(times)])
            found.append([rates, EPSILON * abs(rates)])
        else:
            own, zeros = matrix[block][:, block], len(block) - exact.rank()
            finder = RateFinder(count, zeros, diffusion.noise, math.inf, work)
            rates, _ = finder.rates(own)
            found.append([rates, finder.rounding(own, rates)])
        slowest.update({monomials[i]: float(rates.real.min()) for i in block})
    values, errors = np.hstack(found)
    values, errors = values[first := values.argsort()[:count]], errors[first].real
    if not (met := _relative(errors, values).max()) <= tolerance:
        raise Shortfall(met, _ADVICE)
    return _Rates(values, errors, slowest)


def _converged(space: Space, count: int, tolerance: float, work: Work) -> _Rates:
    """Raise the degree until two agree on the rates, and roughly on how the probe decays.

    Two degrees that are blind to a slow mode could agree on all the others.
    """
    dynamics = Dynamics(space, *space.problem.diffusions)
    least = next((n for n in range(2, 1000) if space.size(n) > 2 * count), 1000)
    search = DegreeSearch(space, least, likely_degree(dynamics.rising, math.inf), tolerance, work)
    watched, noise = [*map(space.terms, watched_polynomials(space))], dynamics.noise
    # A mode that turns n times as fast as the drift is the n-th of a series of pairs.
    finder = RateFinder(count, len(dynamics.faces), noise, dynamics.turning * count / 2, work)
    previous, best = None, math.inf
    with suppress(ExhaustedError):
        for degree in search:
            equations = BasisEquations(basis := Basis(space, degree), dynamics, work)
            try:
                rates, slowest = finder.rates(equations.matrix)
            except UnresolvedError:
                previous = None
                search.forget()
                continue
            probe = {
                (0, 0.0): basis.rows(watched) @ equations.shifted(noise).averaged(probe_of(basis))
            }
            if previous:
                errors = _SWING * search.error(_relative(distances(rates, previous[0]), rates))
                met = max(errors.max(), probes_gap(probe, previous[1]))
                if met <= tolerance or met < min(best, 1) / 100:  # then rounding is worth a look
                    errors += _relative(finder.rounding(equations.matrix, rates), rates) + EPSILON
                    met = max(met, errors.max())
                    best = min(best, met) if work.repeatable else best
                if met <= tolerance:
                    each = slowest.reshape(-1, len(space.monomials)).min(axis=0)
                    return _Rates(
                        rates, errors * abs(rates), dict(zip(space.monomials, each, strict=True))
                    )
            previous = rates, probe
    raise Shortfall(best, _ADVICE)


def _relative(errors: Floats, rates: Complexes) -> Floats:
    return np.where(errors, errors / abs(rates), 0)
