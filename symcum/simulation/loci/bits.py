"""Rows of bits packed in 64-bit words: locus i is bit i % 64 of word i // 64."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from symcum.algebra.array_types import Counts, Flags

Words: TypeAlias = NDArray[np.uint64]

WORD = 64
_DIGITS = 8  # of a probability, in binary, that are drawn a word at a time
_ONE = np.uint64(1)


def words_for(loci: int) -> int:
    return -(-loci // WORD)


def random_bits(random: np.random.Generator, shape: tuple[int, ...], probability: float) -> Words:
    """Words in which each bit is 1 with the given probability, independently.

    OR with a fair bit turns a probability c into (1 + c)/2, and AND turns it into c/2, so a word of
    fair bits for each binary digit gives the leading digits exactly. What they leave is rare, and
    is drawn by count.
    """
    if probability > 0.5:
        return ~random_bits(random, shape, 1 - probability)
    leading = int(probability * 2**_DIGITS)
    digits = f"{leading:0{_DIGITS}b}".rstrip("0")
    fair = random.bit_generator.random_raw
    bits: Words = fair(shape) if digits else np.zeros(shape, np.uint64)
    for digit in reversed(digits[:-1]):
        (np.bitwise_or if digit == "1" else np.bitwise_and)(bits, fair(shape), out=bits)
    drawn = leading / 2**_DIGITS
    if probability > drawn:
        words, masks = _rare_bits(random, bits.size, (probability - drawn) / (1 - drawn))
        flat = bits.reshape(-1)
        np.add.at(flat, words, masks & ~flat[words])  # an OR, which NumPy scatters far more slowly
    return bits


def _rare_bits(random: np.random.Generator, words: int, probability: float) -> tuple[Counts, Words]:
    """Pick each bit of these words with a small probability, and give each pick's word and mask."""
    count = random.binomial(words * WORD, probability)
    sites = random.choice(words * WORD, count, replace=False, shuffle=False)
    return sites >> 6, _ONE << (sites & (WORD - 1)).astype(np.uint64)


def running_parity(bits: Words) -> Words:
    """Replace each bit by the parity of all bits up to it, reading the array as one long row."""
    flat = bits.reshape(-1)
    for shift in (1, 2, 4, 8, 16, 32):
        flat ^= flat << np.uint64(shift)
    odd = (flat.view(np.int64) >> (WORD - 1)).view(np.uint64)  # the top bit, copied to all 64
    flat[1:] ^= np.bitwise_xor.accumulate(odd[:-1])
    return bits


def row_sums(bits: Words) -> NDArray[np.uint32]:
    """The number of ones along the last axis."""
    ones = np.bitwise_count(bits)
    if bits.shape[-1] > 8:
        return np.asarray(np.einsum("...w->...", ones, dtype=np.uint32))
    total = ones[..., 0].astype(np.uint32)  # NumPy is slow to reduce a short axis
    for word in range(1, bits.shape[-1]):
        total += ones[..., word]
    return total


def column_sums(bits: Words, loci: int) -> Counts:
    """The number of ones at each locus, for bits of shape (replicates, rows, words)."""
    total = np.zeros((len(bits), loci), np.int64)
    for first in range(0, bits.shape[1], 255):  # as many rows as can be added up in a byte
        octets = bits[:, first : first + 255].astype("<u8", copy=False).view(np.uint8)
        unpacked = np.unpackbits(octets, axis=-1, bitorder="little")
        total += unpacked.sum(axis=1, dtype=np.uint8)[:, :loci]
    return total


def pack(alleles: Flags) -> Words:
    """Pack a last axis whose length is a multiple of 64."""
    octets = np.packbits(np.ascontiguousarray(alleles), axis=-1, bitorder="little")
    return octets.view("<u8").astype(np.uint64, copy=False)
