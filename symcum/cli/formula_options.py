"""--subs, --diff, --limit and --expand, which work on a command's formula before it is given."""

from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING, TypeVar

from symcum.cli import notations
from symcum.errors import InputError, brief

if TYPE_CHECKING:
    from symcum.evaluation.derived import ExpressionResult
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
        """A fault in the typing is found before any computing."""
        for option in "subs", "limit":
            self._assigned(option)
        for text in self.expand:
            _expansion(text)

    def __bool__(self) -> bool:
        return any(astuple(self))

    def applied(self, result: T) -> "T | ExpressionResult":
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
                "--subs, --diff, --limit and --expand work on a result that is one formula, such "
                "as a mean, a rate or a trajectory, or on moment equations without --matrix"
            )
        symbols, found = result._symbols(), list["Step"]()

        def take(step: "Step") -> None:
            nonlocal symbols
            found.append(step)
            symbols = steps.symbols_after(symbols, [step])

        for name, value in self._assigned("subs"):
            take(steps.substitution(symbols, {name: value}, {}))
        for name in self.diff:
            take(steps.derivative(symbols, name.strip()))
        for name, point in self._assigned("limit"):
            take(steps.limit(symbols, name, point))
        for text in self.expand:
            take(steps.expansion(symbols, *_expansion(text)))
        return found

    def _assigned(self, option: str) -> list[tuple[str, str]]:
        """Each NAME=VALUE of an option. A name may come again, since they act in turn."""
        return [notations.assignments([x], f"--{option}").popitem() for x in getattr(self, option)]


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
