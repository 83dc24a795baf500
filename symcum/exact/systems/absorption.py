"""The sets of states that a system never leaves, and the proof from them that a mean is conserved.

Let W be the perturbed null functions, so that L W = -W H. On a set that the system never leaves
there is a stationary distribution, under which L W has the mean 0. So if such sets tell the null
functions apart, H is 0 at every order, and not only at those that were computed.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

import sympy as sp

from symcum.algebra.linear.span import Span
from symcum.algebra.polynomials import lowest_terms
from symcum.exact.systems.survey import residues_of
from symcum.models.systems import faces
from symcum.models.systems.frequencies import frequencies_of
from symcum.models.systems.system import System, in_frequencies

_CORNERS = 256  # that are tried. Those that absorb are nearly always among the first


def conserved(system: System, null_functions: Sequence[sp.Expr]) -> bool:
    """Whether the sets that absorb prove that each of these has a conserved perturbation."""
    field = residues_of(system, null_functions)
    span = Span(field)
    for face in absorbing_faces(system):
        values = [lowest_terms(f.xreplace(face)) for f in null_functions]
        if all(value.free_symbols <= {*system.parameters} for value in values):
            span.add({(n,): field.element(x) for n, x in enumerate(values, 1) if x != 0})
            if len(span.rows) == len(null_functions):
                return True
    return False


def absorbing_faces(system: System) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    """For each corner, the least face of the simplices that holds it and is never left.

    A face is given as the system's variables there, in terms of the frequencies that are free.
    """
    model, pools = frequencies_of(system), tuple(map(len, system.pools))
    drift = [above for changes in model.drift for above, _ in changes[:-1]]
    own = () if system.relative_size else model.covariance
    variances = [row[i][0] for i, row in enumerate(own)]
    corners = chain([tuple(frozenset([k]) for k in pools)], faces.corners(pools))
    plain, variables = in_frequencies(system)
    for face in faces.closures(islice(corners, _CORNERS), pools, drift, variances):
        rule: dict[sp.Expr, sp.Expr] = {}
        for pool, present in zip(plain.pools, face, strict=True):
            rule |= {x: sp.S.Zero for j, x in enumerate(pool) if j not in present}
            if len(pool) not in present:
                first, *others = (pool[j] for j in sorted(present))
                rule[first] = sp.S.One - sum(others)
        yield {x: value.xreplace(rule) for x, value in variables.items()}
