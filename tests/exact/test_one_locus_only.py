"""A call for one locus refuses a System, and says what no call can give it."""

import pytest

import symcum as sc

PAIR = sc.islands(2, beta=0)


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda: sc.fixation_series(PAIR, 1), "expectation_series .* probability$"),
        (lambda: sc.fixation_series(PAIR, 1, quantity="fixation_time"), "no call gives its time"),
        (lambda: sc.fixation(PAIR, 0.5), "solve at the time inf .* no call gives its mean times"),
        (lambda: sc.adiabatic(PAIR), "no call gives its motion"),
        (lambda: sc.eigenvector_series(PAIR, 1, 1, 1), "no call gives its eigenvectors"),
        (lambda: sc.strong_selection_series(PAIR, near=0, order=1), "no call gives its series"),
        (lambda: sc.diffusion_equation(PAIR), "no call writes out"),
    ],
)
def test_the_refusal_promises_only_what_can_be_had(call, advice):
    with pytest.raises(sc.InputError, match=advice):
        call()
