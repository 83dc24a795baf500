"""All that workers and executors know of the work."""

from collections.abc import Callable
from typing import Protocol, TypeAlias, TypeVar

Advance: TypeAlias = Callable[[float], None]  # is told of each amount of work done
Outcome_co = TypeVar("Outcome_co", covariant=True)


class Job(Protocol[Outcome_co]):
    """A job pickles, and gives the same outcome wherever and however often it is run."""

    @property
    def work(self) -> int:
        """The size of the job, which is the sum of the amounts that `run` gives to `advance`."""

    def run(self, advance: Advance = ...) -> Outcome_co: ...
