"""The roots of a polynomial in complex balls, however close together they are.

Arb's own method gains one bit a step on a cluster, and beside a repeated root the roots share
thousands of bits. Here each step solves the shifted polynomial in floats, and gains dozens.
"""

import math
from collections.abc import Sequence

import numpy as np
from flint import acb, acb_poly, arb, ctx

from symcum.programs.points import Singular

_ISOLATED = 1e-4  # Newton's rule takes over once the terms beyond the linear one are so small


def roots(coefficients: Sequence[arb | acb]) -> list[acb]:
    """A ball around each root. It raises Singular if two of them cannot be told apart.

    The coefficients run from the constant up.
    """
    monic = [acb(c) / coefficients[-1] for c in coefficients[:-1]]
    if not all(c.is_finite() for c in monic):
        raise Singular(certain=coefficients[-1].is_zero())
    polynomial = rest = acb_poly([*monic, acb(1)])
    found: list[acb] = []
    for _ in monic:
        found.append(_least_root(rest))
        rest //= acb_poly([-found[-1], acb(1)])
        rest = acb_poly([c.mid() for c in rest.coeffs()])
    # The discs of Weierstrass hold a root each, if they are disjoint.
    balls: list[acb] = []
    for k, x in enumerate(found):
        others = math.prod((x - y for y in found[:k] + found[k + 1 :]), start=acb(1))
        radius = arb(0, (len(found) * polynomial(x) / others).abs_upper())
        ball = x + acb(radius, radius)
        if not ball.is_finite() or any(map(ball.overlaps, balls)):
            raise Singular()
        balls.append(ball)
    return balls


def _least_root(polynomial: acb_poly) -> acb:
    """An approximation to the root nearest to 0, which is the stable one to divide out."""
    x = acb(0)
    for _ in range(ctx.prec):
        value, *higher = polynomial(acb_poly([x, acb(1)])).coeffs()
        if value.is_zero() or value.rel_accuracy_bits() < 4:  # it is all rounding
            break
        step = _step([c.mid() / value.mid() for c in higher])
        x = (x + step).mid()
        if abs(step) < abs(x) * arb((1, 4 - ctx.prec)):
            break
    return x


def _step(higher: Sequence[acb]) -> acb:
    """About the least root of 1 + higher[0] x + higher[1] x^2 + ..., whatever its size."""
    scale = 1 / max(c.abs_upper().root(n).mid() for n, c in enumerate(higher, 1) if not c.is_zero())
    scaled = [complex(c * scale**n) for n, c in enumerate(higher, 1)]
    if all(abs(c) < _ISOLATED for c in scaled[1:]):
        return -1 / higher[0]
    return scale / acb(complex(max(np.roots([1, *scaled]), key=abs)))
