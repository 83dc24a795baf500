"""The commands for a trait."""

import pytest

import symcum as sc


def test_each_command_gives_what_its_call_does(saved):
    mixed = sc.infinite_sites(mutation=2, effects={-1: 0.9, 1: 0.1})
    options = "--system infinite-sites --mutation 2 --effects=-1:0.9,1:0.1"
    series = sc.expectation_series(mixed, mixed.velocity, 3)
    assert saved(f"expectation {options} --of velocity --order 3") == series
    equations = sc.moment_equations(mixed, ["K1", "K2"], close=False)
    assert saved(f"moments {options} --no-close") == equations
    rate = sc.eigenvalue_series(sc.linked_loci("n", beta_back=0), "K1", 2)
    assert saved("series --system linked-loci --loci n --beta-back 0 --mode K1 --order 2") == rate
    run = sc.simulate(sc.linked_loci(8, 1, 1), [1], population_size=9, seed=1)
    line = "simulate --system linked-loci -L 8 --alpha 1 --beta 1 -N 9 --times 1 --seed 1"
    assert saved(line) == run


def test_a_saved_model_is_a_system_and_a_theory(run):
    sc.save(sc.linked_loci(4, beta=1), "trait.json")
    line = "check --system trait.json --alpha 0.5 -N 10 --times 1 --seed 1 --theory trait.json"
    run(f"{line} --parameters alpha=0.5")
    run(f"{line} --parameters alpha=-1", status=1)


def test_symbols_that_only_later_orders_hold_can_be_given(saved):
    line = "expectation --system infinite-sites --effects any --of K2 --order 3"
    found = saved(f"{line} --subs z3=0 --subs z5=0 --subs z2=1")
    assert found.expr.free_symbols == {sc.alpha, *sc.infinite_sites().parameters}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("expectation --system linked-loci --of K1", "Add --order for a series"),
        ("moments --system linked-loci", "symcum simulate gives numbers"),
        ("expectation --system linked-loci --loci 2.5 --of K1", "loci must be an integer"),
        ("expectation --system infinite-sites --effects=1:0.5,1:0.5 --of K2", "each effect once"),
        ("expectation --system linked-loci --mutation 1 --of K1", "does not go with"),
        ("solve --system infinite-sites --alpha 1 --mutation 1 --times 1", "for a trait"),
    ],
)
def test_refusals(refusal, line, message):
    assert message in refusal(line)
