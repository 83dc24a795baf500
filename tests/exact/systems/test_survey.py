"""The limits on the size of a derivation, from both sides."""

import pytest

import symcum as sc
from symcum import limits, progress
from symcum.algebra.linear.blocks import Blocks


class Started(BaseException):
    """The survey passed, and the exact arithmetic began."""


def stop_at_the_series(description, total, bar=progress.bar):
    if description.startswith("Series"):
        raise Started
    return bar(description, total)


def ring(count):
    """Every monomial of a degree is in one block, and no two variables can be swapped."""
    return sc.System(
        {f"x{i}": f"x{(i + 1) % count} - 2x{i} + alpha x{i}(1 - x{i})" for i in range(count)}
    )


def test_variables():
    assert len(ring(limits.VARIABLES).variables) == limits.VARIABLES
    with pytest.raises(sc.InputError, match=f"{limits.VARIABLES}"):
        ring(limits.VARIABLES + 1)


def test_a_block(monkeypatch):
    monkeypatch.setattr(progress, "bar", stop_at_the_series)
    with pytest.raises(Started):
        sc.expectation_series(ring(24), "x0", 1)  # 24 * 25 / 2 monomials of degree 2
    with pytest.raises(sc.InputError, match=r"block of 325 .* limit is 300"):
        sc.expectation_series(ring(25), "x0", 1)


@pytest.mark.parametrize(("name", "needed"), [("MONOMIALS", 34), ("SURVEYED_BLOCK", 15)])
def test_the_search_for_a_shared_rate(name, needed, monkeypatch):
    """To order 2 it goes to degree 4, which has 15 monomials in three variables. All have 34."""
    monkeypatch.setattr(limits, name, needed)
    assert sc.eigenvalue_series(ring(3), "x0 + x1 + x2", 2).coefficients[0] == 1
    monkeypatch.setattr(limits, name, needed - 1)
    with pytest.raises(sc.InputError, match=f"{needed - 1}"):
        sc.eigenvalue_series(ring(3), "x0 + x1 + x2", 2)


@pytest.mark.parametrize("of", ["D^20", "p^20", "p q D^5"])
def test_selection_at_two_loci_is_refused_before_any_search(of, monkeypatch):
    monkeypatch.setattr(limits, "MONOMIALS", 1)  # a search would end at this limit
    with pytest.raises(sc.InputError, match="never closes"):
        sc.moment_equations(sc.two_loci(), of)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sc.expectation(sc.islands(12, 0, 1, 1), "p1^20"), "limit is 300"),
        (lambda: sc.expectation_series(sc.two_loci(), "D", 500), "20,000 monomials"),
    ],
)
def test_sizes_are_counted_before_any_monomial_is_followed(call, cause, monkeypatch):
    monkeypatch.setattr(Blocks, "explore", None)
    with pytest.raises(sc.InputError, match=cause):
        call()
