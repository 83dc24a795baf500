"""Whatever `save` writes, `load` opens: on random models, for every kind of result."""

import dataclasses
import json
import pickle
import tempfile
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, reject, settings
from hypothesis import strategies as st

import symcum as sc
from symcum import limits
from symcum.evaluation.evaluate import evaluate
from symcum.exact.cumulants.coefficient_table import coefficient_table
from symcum.exact.series.pade_approximant import approximant
from symcum.storage import records
from symcum.strategies import models, rationals
from tests.demographies import split
from tests.results import one_of_each

p, alpha = sc.p, sc.alpha
NAMES = [sp.Symbol("u", positive=True), *map(sp.Symbol, ["β_1", "lambda", 'a "b"', "E", "q"])]
RATES = st.sampled_from([*NAMES, sp.Rational(1, 10**9), 10**7]) | rationals("1/12", 3)


@st.composite
def with_a_density(draw):
    """Variances whose factors give powers, irrational powers, arctangents and inner integrals."""
    c = draw(rationals(-3, 6).filter(bool))
    factor = draw(st.sampled_from([1, 4 + c * p, 1 + c * p * (1 - p), (1 + p) ** 2, 4 + c * p**3]))
    drift = draw(rationals()) * p * (1 - p) + draw(RATES) * (1 - p) - draw(RATES) * p
    return sc.Model(drift, p * (1 - p) * factor)


def numeric(model):
    return model.subs(alpha="1/3")


def run(model, n):
    drift = numeric(model).drift
    options = {"population_size": 30, "loci": n, "method": "frequency", "initial": {0.5: 1}}
    return sc.simulate(sc.Model(drift), [0, 0.1], replicates=3, seed=n**40, **options)


def theorem(n):
    return sc.identities[["k_recursion", "m_recursion", "k_stirling"][n - 1]]


def claim(model, n):
    return sc.Identity(f"K(n,{n}) = {numeric(model).drift.subs(p, 0)} * (-1)^n")


def system(model, n):
    drift = {"p": model.drift, "y": NAMES[n] * (p - sp.Symbol("y"))}
    covariance = {"covariance": {("p", "p"): model.variance}}
    return sc.System(drift, **covariance if n > 1 else {"relative_size": {"y": "inf"}})


def series(model, n):
    return sc.eigenvalue_series(model, n, 2)


def reduction(model, n):
    return sc.eliminate(sc.subdivide([model] * 2, NAMES[n]), NAMES[n], n - 1)


def absorbing(model):
    """Selection that depends on the frequency as the model's drift does, and no mutation."""
    return sc.Model(alpha * p * (1 - p) * numeric(model).drift)


def system_run(model, n):
    pair = sc.islands(2, [n, 0], numeric(model).drift.subs(p, 0), 1)
    options = {"population_size": 60, "replicates": 3, "initial": {"p2": f"1/{n}"}}
    return sc.simulate(pair, [0, 0.1], of=f"p1^{n}", seed=n**40, **options)


# For each kind, a result from a model in alpha and a count from 1 to 3.
MAKERS = {
    "model": lambda model, n: model.subs(alpha=NAMES[n] / (1 + NAMES[0])),
    "coefficients": lambda model, n: coefficient_table(n),
    "equations": lambda model, n: sc.equations(model, n, basis=["cumulants", "moments"][n % 2]),
    "diffusion_equation": lambda model, n: sc.diffusion_equation(model),
    "series": series,
    "pade": lambda model, n: approximant(series(model, n), None, None),
    "eigenvector": lambda model, n: sc.eigenvector_series(model, n, 1, 2, side="left"),
    "trajectory": lambda model, n: sc.trajectory_series(model, 1, 1, initial=NAMES[n]),
    "fixed_point": lambda model, n: sc.fixed_point(model, truncation=n + 1),
    "slow_mode": lambda model, n: sc.adiabatic(model, truncation=n + 1, small=None),
    "system": lambda model, n: system(model, n).change_variables({"a": "p + y^2", "b": "y/2"}),
    "moment_equations": lambda model, n: sc.moment_equations(
        system(model, n).subs(alpha=0), "p y", close=n > 1
    ),
    "expectation": lambda model, n: sc.expectation(model.subs(alpha=0), p**n, over="p"),
    "expectation_series": lambda model, n: sc.expectation_series(system(model, n), "y", 1),
    "identity": claim,
    "theorem": lambda model, n: theorem(n),
    "verdict": lambda model, n: claim(model, n).check(3),
    "proof": lambda model, n: theorem(1).prove(),
    "step": lambda model, n: theorem(1).prove().steps[n % 2],
    "values": lambda model, n: evaluate(series(model, 1), {"alpha": np.linspace(0, 1, n)}),
    "solution": lambda model, n: sc.solve(
        [(0.1, model), ("inf", numeric(model))],
        [0.5, "inf"],
        sample_size=n,
        parameters={"alpha": np.ones((n - 1, 1))},
    ),
    "spectrum": lambda model, n: sc.eigenvalues(numeric(model), 1, digits=9 * n, truncation=3),
    "simulation": run,
    "check": lambda model, n: sc.check(run(model, n)),
    "system_solution": lambda model, n: sc.solve(
        [(0.1, model), ("inf", numeric(model))],
        [0.5, "inf"],
        of=[p, p**n],
        parameters={"alpha": np.ones((n - 1, 1))},
    ),
    "system_simulation": system_run,
    "system_check": lambda model, n: sc.check(system_run(model, n)),
    "fixation_probability": lambda model, n: sc.fixation_probability(absorbing(model)),
    "fixation_series": lambda model, n: sc.fixation_series(
        absorbing(model), n, quantity="fixation_time", initial=[0, "1/3", NAMES[0]][n - 1]
    ),
    "fixation": lambda model, n: sc.fixation(
        absorbing(model), np.linspace(0, 1, n), parameters={"alpha": np.ones((n - 1, 1))}
    ),
    "frequency_spectrum": lambda model, n: sc.frequency_spectrum(numeric(absorbing(model)), n + 1),
    "strong_selection_series": lambda model, n: sc.strong_selection_series(
        sc.Model(alpha * p * (1 - p) + model.drift.subs(alpha, 0), model.variance.subs(alpha, 0)),
        2,
        near=n % 2,
        level=[1, "n", 3][n - 1],
    ),
    "trait_model": lambda model, n: sc.linked_loci(n, NAMES[n], numeric(model).drift.subs(p, 0)),
    "demography": lambda model, n: sc.demography(split(100 * n + 1), symbols={"T": 100 * n + 1}),
    "reduction": reduction,
    "quasi_equilibrium": lambda model, n: reduction(model, n).mean("p_1 p_2"),
    "derived": lambda model, n: series(model, n).subs(alpha=2 * NAMES[n]).diff(NAMES[n]),
    "expression": lambda model, n: series(model, n).pade(),
    "equality": lambda model, n: sc.diffusion_equation(model).characteristic,
    "matrix": lambda model, n: sc.equations(model, n).matrix,
    "list": lambda model, n: (model, sc.eigenvalue_series(system(model, n), "p", 1), model.drift),
}


def assert_survives(result):
    with tempfile.TemporaryDirectory() as folder:
        sc.save(result, Path(folder, "result.json"))
        loaded = sc.load(Path(folder, "result.json"))
    for copy in loaded, pickle.loads(pickle.dumps(result)):
        assert copy == result
        assert sc.export(copy, "text") == sc.export(result, "text")


def test_every_kind_has_a_maker():
    assert MAKERS.keys() == one_of_each().keys() >= records.KINDS.keys()


@pytest.mark.parametrize("kind", MAKERS)
@settings(max_examples=4)
@given(model=models(), n=st.integers(1, 3))
def test_every_kind_of_result(kind, model, n):
    result = MAKERS[kind](model, n)
    assert json.loads(sc.export(result, "json"))["kind"] == kind
    assert_survives(result)


@settings(max_examples=20)
@given(with_a_density())
def test_wrights_density(model):
    try:
        result = sc.fixed_point(model)
    except sc.InputError:
        reject()
    assert_survives(result)


def test_a_density_with_an_irrational_power():
    assert_survives(sc.fixed_point(sc.Model("p(1-p) + (1-2p)/10", "p(1-p) + p^2 (1-p)^2")))


def test_what_would_not_load_is_not_written(tmp_path, monkeypatch):
    with pytest.raises(sc.InputError, match="too large an exponent"):
        sc.save(sp.Pow(9, 10**9, evaluate=False), tmp_path / "a.json")
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    with pytest.raises(sc.InputError, match="pickle it"):
        sc.save(one_of_each()["series"], tmp_path / "a.json")
    assert not list(tmp_path.iterdir())


def test_a_file_loads_once_its_class_has_gained_a_field(tmp_path, monkeypatch):
    saved = one_of_each()["equations"]
    sc.save(saved, tmp_path / "a.json")
    later = dataclasses.make_dataclass(
        "Equations", [("remark", str, "none")], bases=(type(saved),), frozen=True, eq=False
    )
    declared = records.declared_fields
    types = declared("equations")[1] | {"remark": str}
    monkeypatch.setattr(
        records,
        "declared_fields",
        lambda kind: (later, types) if kind == "equations" else declared(kind),
    )
    loaded = sc.load(tmp_path / "a.json")
    assert (loaded.rhs, loaded.remark) == (saved.rhs, "none")


@pytest.mark.parametrize(
    "kind",
    [
        *("solution", "spectrum", "simulation", "check", "values", "fixation"),
        *("frequency_spectrum", "system_solution", "system_simulation", "system_check"),
    ],
)
@pytest.mark.parametrize("change", ["doubled", "in a column", "in a row"])
def test_an_array_of_another_shape_is_refused(kind, change):
    document = json.loads(sc.export(one_of_each()[kind], "json"))

    def arrays(node):
        if isinstance(node, dict) and "shape" in node:
            yield node
        elif isinstance(node, dict | list):
            for key in node if isinstance(node, dict) else range(len(node)):
                if key != "parameters":  # those may have any shapes that broadcast
                    yield from arrays(node[key])

    assert any(arrays(document))
    for array in arrays(document):
        before = dict(array)
        array["data"] = before["data"] * (2 if change == "doubled" else 1)
        shapes = {"doubled": [2], "in a column": [1], "in a row": []}
        array["shape"] = [1] * (change == "in a row") + before["shape"] + shapes[change]
        with pytest.raises(sc.InputError):
            records.from_document(document)
        array.update(before)


@pytest.mark.parametrize("kind", ["series", "expectation_series", "fixation_series"])
def test_a_series_whose_fields_do_not_fit_is_refused(kind):
    document = json.loads(sc.export(one_of_each()[kind], "json"))
    with pytest.raises(sc.InputError, match="do not fit its order"):
        records.from_document(document | {"order": document["order"] + 1})
    document["coefficients"][0] = document["parameter"]
    with pytest.raises(sc.InputError, match="own parameter"):
        records.from_document(document)
