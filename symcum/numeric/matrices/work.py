"""A count of the arithmetic, so that when to give up does not depend on the machine."""

from collections.abc import Callable

from symcum import limits

_READ = 16  # a number that is fetched from memory costs as much as so many products in BLAS
_CALL = 500_000  # and so does a step in Python that makes a few calls to NumPy


class ExhaustedError(Exception):
    """The next step would pass the limit."""


class Work:
    """Each step is announced before it is taken."""

    MODEST = 2e10  # a second or two

    def __init__(self, advance: Callable[[float], None]) -> None:
        self.done, self._advance = 0.0, advance

    @property
    def repeatable(self) -> bool:
        """Whether a call that took other steps could surely come as far as this one has."""
        return 3 * self.done < limits.SYSTEM_WORK

    def multiply(self, count: float) -> None:
        self.done += count + _CALL
        if self.done > limits.SYSTEM_WORK:
            raise ExhaustedError
        self._advance(count)

    def read(self, count: float) -> None:
        self.multiply(_READ * count)
