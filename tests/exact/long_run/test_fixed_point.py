import math

import pytest
import sympy as sp
from scipy.integrate import quad

import symcum as sc
from symcum import alpha, beta, p

PAPER = sc.wright_fisher()
R = sp.Rational


def value(expression):
    """A closed form as a float, with its integrals by SciPy."""

    def integrated(function, _):
        integrand = sp.lambdify(p, function, "math")
        return sp.Float(quad(integrand, 0, 1, epsabs=1e-11, epsrel=1e-11, limit=200)[0])

    return float(expression.replace(sp.Integral, integrated))


def test_the_density_is_wrights():
    norm = (
        sp.gamma(2 * beta) ** 2 * sp.hyper([2 * beta], [4 * beta], 2 * alpha) / sp.gamma(4 * beta)
    )
    weight = sp.exp(2 * alpha * p) * p ** (2 * beta - 1) * (1 - p) ** (2 * beta - 1)
    assert sc.fixed_point(PAPER).density == weight / norm


def kwright(k1, k2, k3, k4):
    return [
        alpha * k2 - beta * (2 * k1 - 1),
        alpha * k3 - (1 + alpha + 4 * beta) * k2 + 2 * beta * k1,
        alpha * k4
        - 3 * (1 - alpha + 2 * beta) * k3
        - (3 + 4 * alpha + 12 * beta) * k2
        + 6 * beta * k1,
    ]


@pytest.mark.parametrize("basis", ["cumulants", "moments"])
def test_the_three_relations_hold_exactly_in_a_truncation(basis):
    cumulants = sc.fixed_point(PAPER, cumulants=4, truncation=5, basis=basis).cumulants
    assert [sp.cancel(sp.together(relation)) for relation in kwright(*cumulants)] == [0, 0, 0]


@pytest.mark.parametrize("values", [{alpha: 3, beta: R(1, 10)}, {alpha: -20, beta: R(7, 3)}])
def test_the_three_relations_hold_for_the_kummer_forms(values):
    cumulants = [k.subs(values).evalf(50) for k in sc.fixed_point(PAPER, cumulants=4).cumulants]
    assert all(abs(relation.subs(values)) < 1e-40 for relation in kwright(*cumulants))


def test_cumulants_truncate_well_and_moments_badly():
    model = sc.wright_fisher(1, 0.01)
    exact, by_cumulants, by_moments = (
        float(sc.fixed_point(model, **options).cumulants[0])
        for options in ({}, {"truncation": 8}, {"truncation": 8, "basis": "moments"})
    )
    assert exact == pytest.approx(0.87056115, abs=2e-8)
    assert by_cumulants == pytest.approx(0.87056115, abs=1e-8)
    assert by_moments == pytest.approx(0.2438, abs=1e-4)


def test_a_symbolic_truncation_at_24_is_close_to_the_limit():
    values = {alpha: 5, beta: R(1, 10)}
    truncated, exact = (sc.fixed_point(PAPER, truncation=n) for n in (24, None))
    assert truncated.density is None
    for ours, limit in zip(truncated.cumulants, exact.cumulants, strict=True):
        assert abs((ours.xreplace(values) - limit.subs(values)).evalf(30)) < 1e-12


@pytest.mark.parametrize("options", [{}, {"truncation": 2}, {"truncation": 3, "basis": "moments"}])
def test_the_neutral_variance_is_exact_by_every_route(options):
    assert sc.fixed_point(sc.wright_fisher(0, 0.1), **options).cumulants == (R(1, 2), R(1, 14))
    general = sc.fixed_point(PAPER, **options).cumulants[1]
    assert float(general.subs({alpha: 0, beta: R(1, 10)})) == pytest.approx(1 / 14, rel=1e-14)


@pytest.mark.parametrize(
    "model",
    [
        sc.wright_fisher(-2, 0.3, beta_back=0.05, relative_size=2),
        sc.wright_fisher(3, 0.01, dominance=0.2),
        sc.wright_fisher(2, 1, dominance=2),
        sc.Model("p(1-p) + (1-p)/10 - p/5", variance="p(1-p)(1 + p/4)"),
        sc.Model("p(1-p) + (1-2p)/5", variance="p(1-p)(5-p)^2/20"),
        sc.Model("p(1-p) + (1-2p)/5", variance="p(1-p)(1 + p(1-p)/4)"),
        sc.Model("p(1-p) + (1-2p)/5", variance="p(1-p)(1 + p^2/8)"),
    ],
    ids=[
        "unequal rates",
        "dominance",
        "overdominance",
        "linear",
        "repeated",
        "real roots",
        "complex",
    ],
)
def test_closed_forms_agree_with_a_high_truncation(model):
    exact = sc.fixed_point(model, cumulants=3).cumulants
    truncated = sc.fixed_point(model, cumulants=3, truncation=40).cumulants
    assert list(map(value, exact)) == pytest.approx(list(map(float, truncated)), abs=1e-9)


def test_sympy_can_evaluate_the_integrals_at_high_mutation_rates():
    model = sc.wright_fisher(3, 40, dominance=0)
    expected = float(sc.fixed_point(model, truncation=20).cumulants[0])
    assert float(sc.fixed_point(model).cumulants[0].evalf(10)) == pytest.approx(expected, abs=1e-9)


def test_a_huge_mutation_rate_needs_no_huge_factorial():
    assert float(sc.fixed_point(sc.wright_fisher(1, 1e9)).cumulants[1]) == pytest.approx(1 / 4)


@pytest.mark.parametrize(
    "model",
    [
        sc.wright_fisher(dominance="h", beta_back="nu", relative_size="r"),
        sc.Model("u(1-p) - v p", variance="p(1-p)(1 + c p)"),
        sc.Model("u(1-p) - v p", variance="p^2(1-p)"),
        sc.Model("u(1-2p) + s p(1-p)", variance="p(1-p)(1 + c p^2)"),
        sc.Model("u(1-2p) + s p(1-p)", variance="p(1-p)(1 + c p(1-p))"),
        sc.Model("u(1-2p)", variance="p(1-p)(1 + p^3/2)"),
    ],
)
def test_the_density_carries_no_flux(model):
    density = sc.fixed_point(model).density
    weight = density.as_independent(p, as_Add=False)[1]
    slope = sum(factor.diff(p) / factor for factor in sp.Mul.make_args(weight))
    flux = model.drift - (model.variance * slope + model.variance.diff(p)) / 2
    values = {s: R(n, 7) for n, s in enumerate(model.parameters, 2)}
    assert abs(flux.subs(values).subs(p, R(1, 3)).evalf(30, chop=True)) < 1e-25


@pytest.mark.parametrize(
    "model",
    [
        sc.wright_fisher(2, 0.75),
        sc.wright_fisher(2, 1, dominance=0),
        sc.wright_fisher(2, 50),
        sc.Model("1 - 2p", variance="p^2(1-p)^2"),
    ],
)
def test_the_density_has_mass_one_and_the_stated_mean(model):
    result = sc.fixed_point(model)
    norm, weight = result.density.as_independent(p, as_Add=False)
    logarithm = sp.expand_log(sp.log(weight), force=True) + math.log(value(norm))
    log_density = sp.lambdify(p, logarithm, "math")
    mass, mean = (quad(lambda x, n=n: x**n * math.exp(log_density(x)), 0, 1)[0] for n in (0, 1))
    assert (mass, mean) == pytest.approx((1, value(result.cumulants[0])), rel=1e-8)


def test_names_of_cumulants_are_free_for_parameters():
    k1, k2 = sp.symbols("k1 k2")
    assert sc.fixed_point(sc.Model("k1 (1-p) - k2 p")).cumulants[0] == k1 / (k1 + k2)


@pytest.mark.parametrize("options", [{}, {"truncation": 4}, {"truncation": 4, "basis": "moments"}])
def test_without_mutation_the_end_depends_on_the_start(options):
    with pytest.raises(sc.InputError, match="depends on the start"):
        sc.fixed_point(sc.wright_fisher(beta=0), **options)


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (sc.Model("-p"), "ends there"),
        (sc.Model("1-p"), "away from p = 1"),
        (sc.wright_fisher(beta=sp.Symbol("u", negative=True)), "negative mutation"),
        (sc.Model("1-2p", variance=0), "variance is 0"),
        (sc.Model("1-2p", variance=1), "not 0 at both"),
        (sc.Model("1-2p", variance=-sp.Symbol("c", positive=True) * p * (1 - p)), "negative"),
        (sc.Model("1-2p", variance="p(1-p)(1-3p)^2"), "somewhere between"),
    ],
)
def test_a_model_with_no_density_is_told_what_to_use(model, cause):
    with pytest.raises(sc.InputError, match=f"no stationary density.*{cause}.*truncation"):
        sc.fixed_point(model)


def test_one_way_mutation_has_a_truncated_fixed_point():
    assert sc.fixed_point(sc.Model("1-p"), truncation=3).cumulants == (1, 0)


def test_a_singular_truncation_is_refused():
    model = sc.wright_fisher(2, 1)  # the equation of mu1 then has no mu1 in it
    with pytest.raises(sc.InputError, match=r"singular.*another truncation"):
        sc.fixed_point(model, cumulants=1, truncation=1, basis="moments")


def test_more_cumulants_than_the_truncation_are_refused():
    with pytest.raises(sc.InputError, match="cannot give 5"):
        sc.fixed_point(PAPER, cumulants=5, truncation=4)
