"""`symcum eigenvalues`."""

import pytest

import symcum as sc


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (
            "eigenvalues --alpha -5 --beta 1 -n 2",
            lambda: sc.eigenvalues(sc.wright_fisher(-5, 1), 2),
        ),
    ],
)
def test_the_command_is_its_library_call(saved, line, expected):
    assert saved(line) == expected()


def test_the_rates_of_a_system(saved):
    system = "--system islands --islands 3 --alpha 0 --beta 0.1 --migration 1"
    found = saved(f"eigenvalues {system} --count 2 --tolerance 1e-6")
    assert found.values.tolist() == pytest.approx([0.2, 2.4 - 3**0.5])
