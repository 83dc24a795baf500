"""Every saved kind that is a formula states all that the interface asks of it."""

import ast
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import symcum as sc
from symcum.evaluation.evaluate import evaluate
from symcum.evaluation.formula_result import FormulaResult
from symcum.exact.series.pade_approximant import approximant
from symcum.models.systems.description import why_unvouched
from symcum.output.result import view
from symcum.output.views import Formulas
from symcum.storage.records import KINDS
from tests.results import one_of_each

# These are shown as formulas, but are what formulas are derived from, or claims about integers.
NO_FORMULA = {"model", "system", "trait_model", "identity", "theorem", "verdict", "proof", "step"}
# No one curve would stand for these.
NO_PLOT = {
    "coefficients",
    "equations",
    "diffusion_equation",
    "moment_equations",
    "fixed_point",
    "slow_mode",
    "reduction",
}
# The cumulants and the means in equations of motion take any value.
ANY_ARGUMENTS = {"coefficients", "equations", "moment_equations"}


@pytest.fixture(
    params=[kind for kind in KINDS if issubclass(getattr(sc, KINDS[kind]), FormulaResult)]
)
def kind(request):
    return request.param


def test_every_kind_that_shows_formulas_has_the_interface():
    shown = {kind for kind in KINDS if isinstance(view(one_of_each()[kind]), Formulas)}
    assert {k for k in shown if not isinstance(one_of_each()[k], FormulaResult)} == NO_FORMULA


def test_each_argument_that_the_model_lacks_has_a_range(kind):
    result = one_of_each()[kind]
    if kind not in ANY_ARGUMENTS:
        assert {*view(result).arguments} <= {*result.model.parameters, *view(result).ranges}


def test_a_series_says_where_it_converges_and_can_be_lengthened(kind):
    result = one_of_each()[kind]
    cut_short = {item.name for item in view(result).items if item.expansion}
    assert cut_short <= {series.formula for series in result._truncated_series()}
    if cut_short and kind != "derived":  # which lengthens its origin
        longer = result._lengthened({"beta": 1.0, "m": 1.0, "h": 0.5})
        assert len(longer._truncated_series()) == len(result._truncated_series())
        assert view(longer).items[0].expansion[1] > view(result).items[0].expansion[1]


def test_it_is_drawn(kind):
    result = one_of_each()[kind]
    assert (result._drawing() is None) == (kind in NO_PLOT)
    if kind not in NO_PLOT:
        values = dict.fromkeys(view(result).arguments, 0.25)
        values[result._drawing().axis or next(iter(values))] = [0.25, 0.5]
        assert sc.plot(result, ax=Figure().subplots(), parameters=values).lines


@cache
def imported_names():
    """For each source file, the names that it imports or takes from a module."""
    files = (x for x in Path(sc.__file__).parent.rglob("*.py*") if x.suffix in (".py", ".pyi"))
    return [
        {getattr(x, "attr", None) or getattr(x, "name", None) for x in ast.walk(tree)}
        for tree in (ast.parse(file.read_bytes()) for file in files)
    ]


def test_its_class_is_named_in_five_files_at_most(kind):
    assert sum(KINDS[kind] in names for names in imported_names()) <= 5


def test_a_model_can_say_that_nothing_vouches_for_its_series():
    class Wild(sc.Model):
        pass

    why_unvouched.register(Wild, lambda _: "Simulate it")
    series = sc.eigenvalue_series(sc.wright_fisher(beta=1), 1, 12)
    series = replace(series, model=Wild(series.model.drift))
    with pytest.raises(sc.ConvergenceError, match="Simulate it"):
        series.radius()
    for result in series, approximant(series, None, None):
        with pytest.warns(sc.AccuracyWarning, match="not known to converge at alpha = 0.1,"):
            evaluate(result, {"alpha": np.array([0, 0.1])})
        assert "not known to converge" in sc.plot(result, ax=Figure().subplots()).get_ylabel()
