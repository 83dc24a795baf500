"""--subs, --diff, --limit and --expand, which work on a command's formula before it is given."""

from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING, TypeVar

from symcum.cli import notations
from symcum.errors import InputError, brief

if TYPE_CHECKING:
    from symcum.evaluation.derived import Derived
    from symcum.evaluation.working.steps import Step

T = TypeVar("T")


@dataclass(frozen=True)
class FormulaOptions:
    """Each option as it was typed, as often as it was. They act in the order of these fields."""

    subs: tuple[str, ...]
    diff: tuple[str, ...]
    limit: tuple[str, ...]
    expand: tuple[str, ...]

    def __post_init__(self) -> None:
        self._read()  # so that a fault in the typing is found before any computing

    def __bool__(self) -> bool:
        return any(astuple(self))

    def applied(self, result: T) -> "T | Derived":
        """The result after every step."""
        if not self:
            return result
        from symcum.evaluation.derived import replay

        return replay(result, self.steps(result))

    def steps(self, result: object) -> "list[Step]":
        """The steps, with their names and values checked against the result's symbols."""
        from symcum.evaluation.derived import ExpressionResult
        from symcum.evaluation.working import steps

        if not isinstance(result, ExpressionResult):
            raise InputError(
                "--subs, --diff, --limit and --expand work on a result that is one formula, such as "
                "a mean, a rate or a trajectory, or on moment equations without --matrix"
            )
        symbols, found = result._symbols(), []
        for verb, arguments in self._read():
            found.append(getattr(steps, verb)(symbols, *arguments))
            symbols = steps.symbols_after(symbols, found[-1:])
        return found

    def _read(self) -> list[tuple[str, tuple[object, ...]]]:
        """For each step, the function that makes it and the arguments."""
        return [
            *(("substitution", (notations.assignments([x], "--subs"), {})) for x in self.subs),
            *(("derivative", (x.strip(),)) for x in self.diff),
            *(("limit", notations.assignments([x], "--limit").popitem()) for x in self.limit),
            *(("expansion", _expansion(x)) for x in self.expand),
        ]


def _expansion(text: str) -> tuple[str, str, str]:
    """The name, the order and the point, from NAME=POINT:ORDER or NAME:ORDER.

    >>> _expansion("R=inf:3"), _expansion("beta:2")
    (('R', '3', 'inf'), ('beta', '2', '0'))
    """
    where, colon, order = text.rpartition(":")
    name, equals, point = where.partition("=")
    if not colon or not name.strip():
        raise InputError(
            f"--expand takes NAME=POINT:ORDER, such as R=inf:3, or NAME:ORDER about 0; "
            f"not {brief(text)}"
        )
    return name.strip(), order, point if equals else "0"
