import pickle

import pytest
import sympy as sp

import symcum as sc
from tests.demographies import deme, everything, out_of_africa, split

NEUTRAL, F2 = sc.wright_fisher(0), "(p_A - p_B)^2"
SPLIT = sc.demography(split(), symbols={"T": 400, "N1": 500, "N2": 2000})


def test_f2_and_fst_after_a_split():
    N1, N2, T = SPLIT.parameters
    time, sizes = T / 2000, (N1 / 1000, N2 / 1000)
    true = 2 + 2 * time - sum(n + (1 - n) * sp.exp(-time / n) for n in sizes)
    series = sc.expectation_series(NEUTRAL, F2, 1, parameter="beta", demography=SPLIT)
    assert [sp.expand(c) for c in series.coefficients] == [0, sp.expand(true)]
    fst = sc.expectation(NEUTRAL, F2, over="p_A(1-p_B) + p_B(1-p_A)", demography=SPLIT)
    assert sp.cancel(fst.limit(beta=0).expr - true / (2 + 2 * time)) == 0


def test_admixture_and_an_ancient_sample_agree_with_solve():
    source = split(pulses=[{"sources": ["A"], "dest": "B", "time": 300, "proportions": [0.1]}])
    source["demes"].append(
        deme("C", 70, ancestors=["A", "B"], proportions=[0.3, 0.7], start_time=9)
    )
    history = sc.demography(source, symbols={"f": 0.3, "T": 9}, samples={"old": ("B", 200)})
    model, of, values = (
        sc.two_loci(0, 0.25, 2),
        "D_C + (p_C - p_old)^2",
        {"f": 0.6, "T": 99},
    )
    kernel = sc.lambdify(sc.expectation(model, of, demography=history))
    solved = sc.solve(model, 0, of=of, demography=history, parameters=values)
    assert kernel(**values) == pytest.approx(solved.means.item(), 1e-12)


def test_migration_exactly_and_as_a_series():
    source = split(migrations=[{"source": "A", "dest": "B", "rate": 1e-6}])
    settings = {"demography": sc.demography(source, symbols={"m": 1e-6})}
    model = NEUTRAL.subs(beta=0.1)
    true = sc.solve(model, 0, of=F2, **settings).means.item()
    assert sc.lambdify(sc.expectation(model, F2, **settings))(m=1e-6) == pytest.approx(true, 1e-12)
    series = sc.expectation_series(model, F2, 2, parameter="m", **settings)
    assert sc.lambdify(series)(m=1e-6) == pytest.approx(true, 1e-9)


def test_selection_in_one_deme_as_a_series(tmp_path):
    models = dict.fromkeys(["root", "B"], NEUTRAL.subs(beta=1)) | {"A": sc.wright_fisher(beta=1)}
    settings = {"demography": sc.demography(split(), symbols={"T": 400})}
    series = sc.expectation_series(models, "p_A - p_B", 3, **settings)
    values = sc.evaluate(series, {"alpha": [0.05], "T": [700]})
    true = sc.solve(models, 0, of="p_A - p_B", parameters={"alpha": 0.05, "T": 700}, **settings)
    assert values.values["expectation"].item() == pytest.approx(true.means.item(), 1e-7)
    for result in series, values, true:
        sc.save(result, tmp_path / "result.json")
        assert sc.load(tmp_path / "result.json") == result == pickle.loads(pickle.dumps(result))


def test_values_that_change_the_order_of_events_are_refused():
    history = sc.demography(everything(), symbols={"T": 1800})
    mean = sc.expectation(NEUTRAL, "p_R^2", demography=history)
    with pytest.raises(sc.InputError, match="T = 1000 is impossible"):
        sc.evaluate(mean, {"T": [1000], "beta": [1]})


@pytest.mark.parametrize(
    ("model", "settings", "reason"),
    [
        (NEUTRAL, {"of": "p_CEU", "demography": out_of_africa()}, "needs constant sizes"),
        (NEUTRAL, {"time": 3}, "ancient sample"),
        (sc.wright_fisher(), {}, "never closes"),
        (sc.wright_fisher(0, 0), {}, "no single equilibrium"),
    ],
)
def test_refusals(model, settings, reason):
    with pytest.raises(sc.InputError, match=reason):
        sc.expectation(model, **{"of": "p_A", "demography": SPLIT, **settings})


@pytest.mark.parametrize("name", ["T", "N1"])
def test_a_series_in_a_time_or_a_size_is_left_to_expand(name):
    with pytest.raises(sc.InputError, match="method expand"):
        sc.expectation_series(NEUTRAL, F2, 1, parameter=name, demography=SPLIT)


def test_the_heading_states_the_order_of_events_that_the_formula_takes():
    def heading(**symbols):
        pulse = {"sources": ["A"], "dest": "B", "time": 100, "proportions": [0.3]}
        history = sc.demography(split(pulses=[pulse]), symbols=symbols)
        mean = sc.expectation(sc.wright_fisher(0, 1), "p_B^2", demography=history)
        return [line.partition("order: ")[2] for line in str(mean).splitlines() if "order" in line]

    assert heading(T=400, S=100) == ["T >= S"]
    assert heading(S=100) == ["400 >= S"]
    assert heading(f=0.3) == []
