"""The cumulants of a locus and of a trait."""

from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import symcum as sc
from symcum.simulation.loci import cumulants


@pytest.mark.parametrize("n", [1, 2, 3, 4, 7, 20, 50])
def test_cumulants_of_a_locus_are_the_exact_polynomials(n):
    points = [Fraction(i, 16) for i in range(17)] + [Fraction(1, 1024), Fraction(1023, 1024)]
    polynomial = sp.Poly(sc.cumulant_polynomial(n), sc.p)
    exact = np.array([float(polynomial.eval(x)) for x in points])
    computed = cumulants.of_locus(np.array(points, dtype=float), n)[-1]
    np.testing.assert_allclose(computed, exact, rtol=0, atol=1e-12 * abs(exact).max())


def test_cumulants_of_a_trait():
    # Every genome of 3 loci once: a binomial trait, whose cumulants are 3 K_n(1/2).
    traits = 10**6 + np.array([[0, 1, 1, 1, 2, 2, 2, 3]], dtype=np.uint32)
    expected = [[10**6 + 1.5, 3 / 4, 0, -3 / 8, 0, 3 / 4]]
    np.testing.assert_allclose(cumulants.of_trait(traits, 6), expected, rtol=1e-14)
