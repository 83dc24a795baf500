import numpy as np
import pytest

import symcum as sc
from tests.cli.printed import numbers


def test_bare_it_prints_kimuras_formula(run):
    assert "(1 - exp(-2*alpha*p))/(1 - exp(-2*alpha))" in run("fixation").out


@pytest.mark.parametrize("start", ["--initial ", "--at p="])
def test_numbers_on_a_grid(run, start):
    table = numbers(run(f"fixation --at alpha=-1,5 {start}0.01,0.1 --format csv"))
    alpha, p, probability = table.T[:3]
    assert len(table) == 4
    np.testing.assert_allclose(probability, np.expm1(-2 * alpha * p) / np.expm1(-2 * alpha))


def test_a_start_is_not_rounded_to_1(saved):
    steps = saved("fixation --alpha 0 --initial 1-1e-20:1-3e-20:3").fixation_time
    assert steps / steps[0] == pytest.approx([1, 1.97, 2.93], abs=0.01)
    found = saved('fixation --alpha 0 --initial "0.5, 1-1e-20"').fixation_time
    np.testing.assert_allclose(found, [2 * np.log(2), 2e-20 * np.log(1e20)], rtol=1e-10)


def test_a_series(saved):
    found = saved("fixation --order 4 --quantity fixation-time --initial 0 --dominance h")
    model = sc.wright_fisher(beta=0, dominance="h")
    assert found == sc.fixation_series(model, 4, quantity="fixation_time", initial=0)
    assert saved("fixation --order 4 --initial 0 --pade").denominator == 2


def test_beta_is_0_only_where_it_is_mutation(saved):
    assert saved('fixation --drift "s p(1-p) + beta (1-p)"').model == sc.Model("s p(1-p)")
    assert saved('fixation --drift "beta p(1-p)"').model == sc.Model("beta p(1-p)")


def test_the_neutral_spectrum(run):
    table = numbers(run("frequency-spectrum --alpha 0 --sample-size 4 --format csv"))
    np.testing.assert_allclose(table, [[1, 2], [2, 1], [3, 2 / 3]])


def test_a_plot_of_the_formula_chooses_its_own_frequencies(run, tmp_path):
    assert "P_fix" in run("fixation --at alpha=-5,5 --plot u.svg").out
    assert "starting frequency" in (tmp_path / "u.svg").read_text()


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("fixation --beta 0.1", "set beta = 0"),
        ("fixation --set beta=1 --alpha 1 --initial 0.1", "set beta = 0"),
        ("fixation --initial 0.1", "add --alpha"),
        ("fixation --quantity fixation-time", "add --order"),
        ("fixation --order 2 --initial 0.1,0.2", "--at p=0.1,0.2"),
        ("fixation --order 2 --alpha 1", "--at alpha=1"),
        ("fixation --alpha 1 --initial 0.1 --at p=0.2", "give one"),
        ("fixation --alpha 1 --at p=0.5,2", "from 0 to 1"),
        ("fixation --alpha 1 --initial 0.1 --format c", "csv"),
        ("frequency-spectrum --alpha 1 --sample-size 1", "from 2"),
    ],
)
def test_refusals(refusal, line, advice):
    assert advice in refusal(line)
