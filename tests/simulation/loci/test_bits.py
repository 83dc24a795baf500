"""Rows of packed bits."""

import numpy as np
import pytest
from scipy import stats

from symcum.simulation.loci import bits


def unpacked(words):
    ones = (words[..., None] >> np.arange(64, dtype=np.uint64)) & np.uint64(1)
    return ones.reshape(*words.shape[:-1], -1).astype(int)


@pytest.mark.parametrize(
    "probability", [1e-4, 0.0038, 1 / 256, 0.01, 0.1, 0.3, 0.375, 0.5, 0.7, 0.999]
)
def test_random_bits_are_independent_with_the_probability_asked_for(probability):
    drawn = unpacked(bits.random_bits(np.random.default_rng(1), (20_000, 2), probability))
    assert stats.binomtest(drawn.sum(), drawn.size, probability).pvalue > 1e-4
    pairs = drawn[:, ::2] & drawn[:, 1::2]
    assert stats.binomtest(pairs.sum(), pairs.size, probability**2).pvalue > 1e-4
    assert stats.chisquare(np.minimum(drawn.sum(0), (1 - drawn).sum(0))).pvalue > 1e-4


@pytest.mark.parametrize("probability", [0, 1])
def test_certain_bits(probability):
    assert (
        unpacked(bits.random_bits(np.random.default_rng(1), (5, 2), probability)) == probability
    ).all()


def test_running_parity():
    words = bits.random_bits(np.random.default_rng(2), (7, 3), 0.1)
    expected = unpacked(words).ravel().cumsum() % 2
    assert (unpacked(bits.running_parity(words)).ravel() == expected).all()


@pytest.mark.parametrize("words", [1, 5, 9])
@pytest.mark.parametrize("probability", [0.5, 1])
def test_sums_and_packing(words, probability):
    packed = bits.random_bits(np.random.default_rng(3), (2, 600, words), probability)
    plain = unpacked(packed)
    assert (bits.row_sums(packed) == plain.sum(axis=2)).all()
    assert (bits.column_sums(packed, 64 * words - 3) == plain.sum(axis=1)[:, :-3]).all()
    assert (bits.pack(plain == 1) == packed).all()
