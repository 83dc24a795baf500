"""Every limit on a size that a user can give. A limit bounds an argument, not the running time."""

import re
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import cast

from symcum.errors import InputError, brief

# Typed text
TEXT_LENGTH = 10_000
NESTING = 50
TYPED_DIGITS = 1_000

# Models and values, once multiplied out
DEGREE = 20
PARAMETER_DEGREE = 100
PARAMETERS = 200
TERMS = 2_000
DIGITS = 20_000

# A file to load
FILE_BYTES = 1_000_000_000

# Exact results
ORDER = 500
UNCOLLECTED_ORDER = 10  # of a ratio or a Padé approximant at a finite time: each doubles its length
MODE = 300
EQUATIONS = 300
SERIES_TERMS = 60  # that limit and expand take of each part of a formula that is not rational
ROOT_SUM_TERMS = 5  # the same, of a RootSum whose roots move: each derivative is far longer
SUBSTITUTED_TERMS = 100_000  # that the values of subs may give a polynomial
COEFFICIENT_INDEX = 1_000
DENOMINATOR = 10_000  # of strategies.rationals

# Several frequencies
VARIABLES = 30
MULTILOCUS = 4  # loci, since five would have 31 variables
MONOMIALS = 20_000  # that one derivation meets
BLOCK = 300  # moments that depend on each other, and are solved for together
SURVEYED_BLOCK = 2_000  # the same, where it is only searched for a mode that shares a rate
CLOSED_SYSTEM = 600  # moments that solve takes in closed form; with more, it tries a basis
SYSTEM_BASIS = 16_000  # polynomials that solve tries before it gives up; they take up to 3 GB
SYSTEM_WORK = 600_000_000_000  # multiplications, likewise: about a minute of them

# A trait without recombination
TRAIT_DEGREE = 24  # of a statistic, a drift or a covariance, in which K_n counts as n
TRAIT_CLOSED = 16  # the same, where moment_equations is to close them
TRAIT_MOMENTS = 100_000  # products of them, where the decay rates are numbers; else MONOMIALS
EFFECTS = 100
TRAIT_CHAIN = 1_000  # products of moments that check tries

# Fast processes
ELIMINATION_ORDER = 40
ELIMINATION_TERMS = 20_000_000  # in all the polynomials of one elimination; they take about 1 GB

# A Demes file. It nests to NESTING, and has up to EPOCHS distinct times.
DEMES_BYTES = 500_000  # YAML is read at about 100 kB a second
DEMES_VALUES = 50_000  # keys and values, with any aliases written out
DEMES = 100
DEMES_EVENTS = 10_000  # one-way migrations and pulses

# Checking an identity. A step is one operation on short numbers; long numbers count for more.
# Its numbers are held to DIGITS, and rows of K, M and Stirling numbers to COEFFICIENT_INDEX.
IDENTITY_CASES = 10_000_000  # the limit, to the power of the number of free indices
IDENTITY_CASE_STEPS = 600_000
IDENTITY_STEPS = 1_000_000_000
THEOREM_INDEX = 500  # the paper's identities are held to this limit, and not to steps

# Numbers
CUMULANTS = 300
SAMPLE_SIZE = 500  # in solve
SPECTRUM_SAMPLE = 2_000  # genomes from one deme
SPECTRUM_ENTRIES = 10_000_000  # in one joint spectrum
SPECTRUM_MOMENTS = 12_000_000  # at one time, times the number of demes; they take up to 2 GB
TIMES = 1_000_000
EPOCHS = 1_000
MIXTURE = 10_000
GRID_POINTS = 10_000_000
GRID_AXES = 20
SOLVED_CUMULANTS = 200  # in solve: K_n outgrows a float soon after
NUMBERS = 100_000_000  # in one solution or spectrum
EIGENVALUE_DIGITS = 1_000
BASIS = 60_000  # polynomials that solve and eigenvalues try before they give up

# Simulation. Memory sets a further limit, which depends on the machine.
POPULATION_SIZE = 1_000_000_000  # also of the genomes in any one epoch
LOCI = 1_000_000_000
REPLICATES = 10_000_000
GENERATIONS = 1_000_000_000_000
SIMULATED_CUMULANTS = 50  # a trait's higher cumulants soon overflow
SEED_BITS = 256
WORKERS = 1_024
CHAIN_BASIS = 4_000  # polynomials that check tries for a system's finite-N bias

# Plots
CURVES = 1_000  # for each quantity: one for every setting of the other parameters

_DECIMAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,4})?")
_EXACT_FLOATS = 2**53  # from here on, a float may be the rounding of another integer


def whole(name: str, value: object, least: int, most: int) -> int:
    """`value` as an int, refused unless it is a whole number from `least` to `most`."""
    if (count := integer(value)) is not None and least <= count <= most:
        return count
    kind, shown = ("an integer ", value) if count is None else ("", count)
    raise InputError(
        f"{name} must be {kind}from {least:,} to {most:,}, not {brief(shown)}",
        argument=name if name.isidentifier() else None,
    )


def seed(value: object) -> int:
    """A seed as an int, with all of its digits."""
    number = integer(value)
    if number is None or not 0 <= number < 2**SEED_BITS:
        lost = isinstance(value, float) and value >= _EXACT_FLOATS
        raise InputError(
            f"seed must be an integer from 0 to 2^{SEED_BITS} - 1, not {brief(value)}"
            + "; so large a float has lost digits, so give an int or text" * lost
        )
    return number


def integer(value: object) -> int | None:
    """The integer that a number or its text is exactly, or None if there is none.

    >>> integer(1e4), integer("1e23"), integer(2.5), integer(True)
    (10000, 100000000000000000000000, None, None)
    """
    if isinstance(value, bool):
        return None
    if isinstance(value, Integral):
        return int(value)
    with suppress(ValueError, TypeError, OverflowError):
        if isinstance(value, str | Decimal):
            text = str(value).strip()
            if len(text) > TYPED_DIGITS:
                return None
            value = Fraction(text) if _DECIMAL.fullmatch(text) else Fraction(int(text))
        if isinstance(value, Rational):
            return int(value.numerator) if value.denominator == 1 else None
        if isinstance(value, Real) or getattr(value, "is_Float", False):
            return _whole_float(cast(Real, value))
    return None


def _whole_float(value: Real) -> int | None:
    nearest = float(value)
    if not nearest.is_integer() or abs(nearest) >= _EXACT_FLOATS:
        return None
    # A longer float, as SymPy and mpmath have, may hold a fraction that Python's has dropped.
    return None if value - int(nearest) else int(nearest)
