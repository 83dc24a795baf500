"""Every limit on a size that a user can give. A limit bounds an argument, not the running time."""

from numbers import Integral
from typing import Any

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
MODE = 300
EQUATIONS = 300
COEFFICIENT_INDEX = 1_000
DENOMINATOR = 10_000  # of strategies.rationals

# Checking an identity. A step is one operation on short numbers; long numbers count for more.
# Its numbers are held to DIGITS, and rows of K, M and Stirling numbers to COEFFICIENT_INDEX.
IDENTITY_CASES = 10_000_000  # the limit, to the power of the number of free indices
IDENTITY_CASE_STEPS = 600_000
IDENTITY_STEPS = 1_000_000_000
THEOREM_INDEX = 500  # the paper's identities are held to this limit, and not to steps

# Numbers
CUMULANTS = 300
SAMPLE_SIZE = 500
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

# Plots
CURVES = 1_000  # for each quantity: one for every setting of the other parameters


def whole(name: str, value: Any, least: int, most: int) -> int:
    """`value` as an int, refused unless it is a whole number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(
            f"{name} must be an integer from {least:,} to {most:,}, not {brief(value)}"
        )
    if not least <= int(value) <= most:
        raise InputError(f"{name} must be from {least:,} to {most:,}, not {brief(int(value))}")
    return int(value)
