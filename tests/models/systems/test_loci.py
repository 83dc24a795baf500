"""Several loci, against two loci, haplotype frequencies and values found another way."""

import pickle
from fractions import Fraction
from itertools import product
from math import exp, prod
from random import Random

import pytest
import sympy as sp

import symcum as sc
from symcum.models.systems.system import in_frequencies

R1, R2 = sp.symbols("R1 R2")


def test_two_loci_under_other_names():
    wide = sc.multilocus(2, ["a", "b"], ["u", "v"], fitness="e x1 x2", relative_size="n")
    pair = sc.two_loci("a", "u", alpha_2="b", beta_2="v", epistasis="e", relative_size="n")
    assert wide.change_variables({"p": "p1", "q": "p2", "D": "D12"}) == pair


def test_one_locus_is_the_papers_model_with_inbreeding():
    one = sc.multilocus(1, beta_back="v", dominance="h").change_variables({"p": "p1"})
    assert sc.Model(*one.drift, *one.covariance) == sc.wright_fisher(beta_back="v", dominance="h")
    # At F = 1/3: h becomes (F + (1 - F) h)/(1 + F), and selection and genetic drift gain 1 + F.
    selfed = sc.multilocus(1, 3, dominance=0, selfing=0.5).change_variables({"p": "p1"})
    expected = sc.wright_fisher(4, dominance="1/4", relative_size="3/4")
    assert sc.Model(*selfed.drift, *selfed.covariance) == expected


def test_the_outer_pair_of_three_loci_obeys_the_two_locus_results():
    three = sc.multilocus(3, 0, recombination=[R1, R2])
    found = sc.expectation(three, "D13^2", over="p1(1-p1)p3(1-p3)").expr
    r, b = R1 + R2, sc.beta
    ohta_kimura = (5 + r + 8 * b) / (11 + 13 * r + 2 * r**2 + 64 * b + 24 * b * r + 64 * b**2)
    assert sp.cancel(found - ohta_kimura) == 0


def test_values_found_another_way():
    three = sc.multilocus(3, 0, "1/4", [1, 2])
    assert str(sc.expectation(three, "D123^2").expr) == "8297647796832557/70438643827290716160"
    overdominant = sc.multilocus(2, 0, "1/4", 1, fitness="e*(x1+y1-2*x1*y1)")
    series = sc.expectation_series(overdominant, "p2(1-p2)", 2, parameter="e")
    assert [*map(str, series.coefficients)] == ["1/8", "1/1632", "5609/81678336"]


@pytest.mark.parametrize("loci", [3, 4])
def test_the_change_of_each_haplotype_at_a_random_state(loci):
    random = Random(loci)
    a, u, v, h, r = ([Fraction(random.randint(1, 9), 7) for _ in range(loci)] for _ in range(5))
    system = sc.multilocus(
        loci, a, u, r[1:], beta_back=v, dominance=h, selfing=0.4, fitness="x1 y2 x3 + y1 x2 y3"
    )
    gametes, inbred = [*product((1, 0), repeat=loci)], Fraction(1, 4)
    counts = {g: random.randint(1, 99) for g in gametes}
    x = {g: Fraction(n, sum(counts.values())) for g, n in counts.items()}

    def diploid(g, k):
        single = sum(2 * a[i] * (0, h[i], 1)[g[i] + k[i]] for i in range(loci))
        return single + g[0] * k[1] * g[2] + k[0] * g[1] * k[2]

    w = {g: inbred * diploid(g, g) + (1 - inbred) * sum(diploid(g, k) * x[k] for k in x) for g in x}
    change = {g: x[g] * (w[g] - sum(w[k] * x[k] for k in x)) for g in x}
    for g, i in product(x, range(loci)):
        flows = [((*g[:i], 1 - g[i], *g[i + 1 :]), v[i] if g[i] else u[i])]
        flows += [(g[:i] + k[i:], (1 - inbred) * r[i] * x[k]) for k in x if i]
        for other, rate in flows:
            change[g] -= rate * x[g]
            change[other] += rate * x[g]

    plain, variables = in_frequencies(system)
    state = {f: sp.Rational(x[g]) for f, g in zip(plain.variables, gametes, strict=False)}
    assert [drift.xreplace(state) for drift in plain.drift] == [change[g] for g in gametes[:-1]]
    assert plain.covariance[0, 1].xreplace(state) == -x[gametes[0]] * x[gametes[1]] * (1 + inbred)
    p = [sum(g[i] * x[g] for g in x) for i in range(loci)]
    highest = sum(x[g] * prod(g[i] - p[i] for i in range(loci)) for g in x)
    assert variables[system.variables[-1]].xreplace(state) == highest


def test_three_loci_are_solved_simulated_and_checked_also_in_demes():
    three = sc.multilocus(3, 0, 1, [1, 2], selfing=0.5)
    start = {"p1": 0.5, "p2": 0.5, "p3": 0.5, "D12": 0.25, "D13": 0.25, "D23": 0.25}
    demes = sc.subdivide([three] * 2, 1)
    both = {f"{x}_{deme}": value for x, value in start.items() for deme in "12"}
    # D13 decays at the rate (1 - F)(R1 + R2) + (1 + F) + 4 beta, for F = 1/3.
    solved = sc.solve(three, 0.1, of="D13", initial=start).means.item()
    assert solved == pytest.approx(0.25 * exp(-0.1 * 22 / 3))
    run = {"population_size": 160, "replicates": 400, "seed": 1}
    assert sc.check(sc.simulate(three, 0.1, of=["p2"], initial=start, **run))
    found = sc.simulate(demes, 0.1, of="D13_1", initial=both, **run).mean.item()
    assert found == pytest.approx(sc.solve(demes, 0.1, of="D13_1", initial=both).means.item(), 0.05)


def test_it_is_saved_and_pickled(tmp_path):
    system = sc.multilocus(3, selfing="S")
    sc.save(system, tmp_path / "three.json")
    assert sc.load(tmp_path / "three.json") == system == pickle.loads(pickle.dumps(system))


def test_an_allele_is_its_own_square_and_may_be_the_users_symbol():
    x1, y1 = sp.symbols("x1 y1", real=True)
    assert sc.multilocus(1, 0, fitness=(x1 - y1) ** 2) == sc.multilocus(
        1, 0, fitness="x1 - 2x1 y1 + y1"
    )
    assert sc.multilocus(1, 0, fitness="s x1^2 + s y1") == sc.multilocus(1, "s")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"loci": 5}, "from 1 to 4"),
        ({"alpha": [1, 2, 3]}, "alpha has 3 entries"),
        ({"recombination": [1, 2]}, "recombination has 2 entries"),
        ({"beta_back": [1, -1]}, "beta_back is a rate"),
        ({"dominance": "p1"}, "is a constant"),
        ({"selfing": 1.5}, "from 0 to 1"),
        ({"fitness": "x1 y2"}, "not symmetric"),
        ({"fitness": "y1"}, "not symmetric"),
        ({"fitness": "x1 x3"}, "x3 is not one"),
        ({"fitness": "s x"}, "x is not one"),
        ({"fitness": "x1 p2"}, "p2 is not one"),
        ({"fitness": "x1x2"}, "ambiguous"),
        ({"fitness": "1/(1 + x1)"}, "denominator"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.multilocus(**arguments)
