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

# Exact results
ORDER = 500
MODE = 300
EQUATIONS = 300
COEFFICIENT_INDEX = 1_000

# Numbers
CUMULANTS = 300
SAMPLE_SIZE = 500
TIMES = 1_000_000
EPOCHS = 1_000
MIXTURE = 10_000
GRID_POINTS = 10_000_000

# Simulation. Memory sets a further limit, which depends on the machine.
POPULATION_SIZE = 1_000_000_000  # also of the genomes in any one epoch
LOCI = 1_000_000_000
REPLICATES = 10_000_000
GENERATIONS = 1_000_000_000_000
SIMULATED_CUMULANTS = 50  # a trait's higher cumulants soon overflow
SEED_BITS = 256
WORKERS = 1_024


def whole(name: str, value: Any, least: int, most: int) -> int:
    """`value` as an int, refused unless it is a whole number from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(
            f"{name} must be an integer from {least:,} to {most:,}, not {brief(value)}"
        )
    if not least <= int(value) <= most:
        raise InputError(f"{name} must be from {least:,} to {most:,}, not {brief(int(value))}")
    return int(value)
