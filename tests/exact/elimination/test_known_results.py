"""Results from the literature, typed here and derived there."""

import pytest
import sympy as sp

import symcum as sc

p, q, D, R, m, e, a, b, s, K, x, y, alpha = sp.symbols("p q D R m e a b s K x y alpha")
V = p * (1 - p) * q * (1 - q)
BANK = sc.System({"x": "s x(1-x) + c(y-x)", "y": "c K (x-y)"}, relative_size={"y": "inf"})


def same(found, expected):
    return sp.cancel(found - expected) == 0


def highest_derivatives(reduction):
    return [max(map(sum, terms), default=0) for terms in reduction.terms]


def test_kimuras_quasi_linkage_equilibrium():
    reduction = sc.eliminate(sc.two_loci(beta=0, epistasis=e), "R", 1)
    assert reduction.slow == {p: p, q: q}
    assert same(reduction.mean("D").expr, e * V / R)
    assert same(reduction.mean("D^2").expr, V / (2 * R))
    assert same(reduction.covariance[0, 1], e * V / R)
    assert reduction.reduced.relative_size is None


def test_hill_and_robertsons_effect():
    reduction = sc.eliminate(sc.two_loci(a, 0, alpha_2=b), "R", 3)
    assert same(reduction.mean("D").expr, -2 * a * b * V / R**3)
    assert reduction.terms[1] == {}
    assert highest_derivatives(reduction)[:3] == [2, 0, 4]
    with pytest.raises(sc.InputError, match=r"enters at order 2 in 1/R.* a diffusion is 1"):
        reduction.reduced  # noqa: B018


def test_nagylakis_limit_with_unequal_sizes_and_one_way_migration():
    rates = sp.Matrix([[0, 1, 0, 0], [0, 0, 2, 0], [K, 0, 0, 0], [1, 0, 3, 0]])
    alphas, sizes = sp.symbols("a1:5"), sp.symbols("n1:5")
    model = sc.islands(4, alphas, 0, (m * rates).tolist(), relative_size=sizes)
    (pi,) = (rates - sp.diag(*(rates * sp.ones(4, 1)))).T.nullspace()
    pi /= sum(pi)
    reduction = sc.eliminate(model, m)
    assert same(reduction.slow[p], pi.dot(model.variables))
    assert same(reduction.reduced.drift, pi.dot(alphas) * p * (1 - p))
    expected = sum(w**2 / n for w, n in zip(pi, sizes, strict=True)) * p * (1 - p)
    assert same(reduction.reduced.variance, expected)
    assert "with K taken to be positive" in str(reduction)


def test_the_first_correction_for_two_islands():
    model = sc.islands(2, [a, b], 0)
    reduced = sc.eliminate(model, "m", 1).reduced
    correction = (a - b) ** 2 * (1 - 2 * p) / 8 - (a + b) / 16
    assert same(reduced.drift, p * (1 - p) * ((a + b) / 2 + correction / m))
    assert same(reduced.variance, p * (1 - p) * (sp.S.Half - 1 / (16 * m)))
    assert highest_derivatives(sc.eliminate(model, "m", 2)) == [2, 2, 3]


def test_a_seed_bank():
    reduction = sc.eliminate(BANK, "c")
    assert same(reduction.slow[p], (K * x + y) / (1 + K))
    assert reduction.reduced == sc.wright_fisher(s * K / (1 + K), 0, relative_size=(1 + 1 / K) ** 2)
    assert highest_derivatives(sc.eliminate(BANK, "c", 1)) == [2, 3]


def test_recombination_in_haplotypes_gives_what_it_gives_in_d():
    crossing, mean = "R (AB (1 - AB - Ab - aB) - Ab aB)", "alpha (2 AB + Ab + aB)"
    drift = {
        "AB": f"AB (2 alpha - {mean}) - {crossing}",
        "Ab": f"Ab (alpha - {mean}) + {crossing}",
        "aB": f"aB (alpha - {mean}) + {crossing}",
    }
    haplotypes = sc.System(drift, pools=[tuple(drift)])
    named = sc.eliminate(haplotypes, "R", 3, slow={"p": "AB + Ab", "q": "AB + aB"})
    in_d = sc.eliminate(sc.two_loci(beta=0), "R", 3)
    assert named.terms == in_d.terms
    assert named.mean("AB").expr == in_d.mean("D + p q").expr
    AB, Ab, aB = haplotypes.variables
    assert sc.eliminate(haplotypes, "R").slow == dict(
        zip(sp.symbols("z1 z2"), [AB + Ab, AB + aB], strict=True)
    )


def test_the_outer_pair_of_three_loci_is_two_loci():
    model = sc.multilocus(3, [alpha, 0, alpha], 0, [a * R, b * R])
    outer = sc.eliminate(model, R, 3).mean("D13").expr
    assert same(outer.subs({"p1": p, "p3": q}), -2 * alpha**2 * V / ((a + b) * R) ** 3)


def test_fast_migration_pools_demes_of_two_loci():
    reduction = sc.eliminate(sc.subdivide([sc.two_loci()] * 3), "m")
    assert [*reduction.slow] == [p, q, D]
    assert reduction.reduced == sc.two_loci(relative_size=3)


def test_fast_recombination_in_demes_leaves_islands_at_each_locus():
    reduction = sc.eliminate(sc.subdivide([sc.two_loci(beta=0)] * 2), "R", 1)
    p_1, q_1, p_2, q_2 = reduction.slow
    assert same(reduction.mean("D_1").expr, m * (p_1 - p_2) * (q_1 - q_2) / R)
    leading = sc.eliminate(reduction.model, "R").reduced
    assert same(leading.drift[0], alpha * p_1 * (1 - p_1) + m * (p_2 - p_1))
    assert (leading.pools, leading.relative_size) == (((p_1,), (q_1,), (p_2,), (q_2,)), (1,) * 4)
