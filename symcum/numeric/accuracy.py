"""The accuracy that a numerical call is asked for, and what it says when that is out of reach."""

import math

from symcum.errors import ConvergenceError, InputError, brief
from symcum.models.arrays import real

ONE_LOCUS, SYSTEMS = 1e-10, 1e-8  # the tolerances that None stands for
_LEAST, _GREATEST = 1e-12, 0.1  # rounding is not far below the first


def read_tolerance(value: object) -> float | None:
    """Read the argument `tolerance`. None leaves it to the call."""
    if value is None:
        return None
    tolerance = real(value, "tolerance")
    if not _LEAST <= tolerance <= _GREATEST:
        raise InputError(f"tolerance must be from {_LEAST:g} to {_GREATEST:g}, not {brief(value)}")
    return tolerance


def out_of_reach(tolerance: float, least_error: float, advice: str) -> ConvergenceError:
    """Make the error that gives up, with a tolerance that would have been met.

    A call with another tolerance takes other steps, so the one named has a margin of 2 or more.
    """
    met = ", and no tolerance was met"
    if 2 * least_error <= _GREATEST:
        looser = 10.0 ** math.ceil(math.log10(2 * max(least_error, tolerance)))
        met = f", but a tolerance of {looser:g} would be met"
    return ConvergenceError(f"an accuracy of {tolerance:g} is out of reach{met}; {advice}")
