"""The small notations of the command line: assignments, lists, matrices, epochs and starts."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from symcum import limits
from symcum.algebra import names
from symcum.errors import InputError, brief

if TYPE_CHECKING:
    from symcum.algebra.array_types import Floats

_WHOLE = re.compile(r"[-+−–]?(0|[1-9][0-9]*)")
_ZERO_LED = re.compile(r"[-+−–]?0[0-9]+([eE][-+−–]?[0-9]+)?")


def assignments(texts: Iterable[str], option: str) -> dict[str, str]:
    """The value of each NAME=VALUE, by its name."""
    found: dict[str, str] = {}
    for text in texts:
        name, equals, value = text.partition("=")
        name = names.name_of(name.strip())
        if not name or not equals:
            raise InputError(f"{option} takes NAME=VALUE, such as beta=0.1, not {brief(text)}")
        if name in found:
            raise InputError(f"{option} gives {brief(name)} twice; give it once")
        found[name] = value
    return found


def float_list(text: str, what: str) -> "Floats":
    """The numbers in `a,b,c`, or `count` evenly spaced ones for `start:stop:count`.

    >>> float_list("0:0.3:4", "times").tolist(), float_list("1/2,inf", "times").tolist()
    ([0.0, 0.1, 0.2, 0.3], [0.5, inf])
    """
    import numpy as np

    from symcum.models.arrays import real
    from symcum.models.parsing.values import number

    steps = _length(text, what) - 1
    if ":" not in text:
        listed = [part.strip() for part in text.split(",")]
        _refuse_decimal_commas(listed, what)
        return np.array([real(part, what) for part in listed])
    start, stop = (number(part, what) for part in text.split(":")[:2])
    if not steps and start != stop:
        raise InputError(
            f"{what} cannot go from start to stop in one value; give a count, not a step"
        )
    # In integers, so that each is the float nearest to its decimal: 0.3, not 0.30000000000000004.
    (a, b), (c, d) = (number(real(x, what), what).as_integer_ratio() for x in (start, stop))
    steps, count = max(steps, 1), steps + 1
    first, step, scale = a * d * steps, c * b - a * d, b * d * steps
    return np.array([(first + i * step) / scale for i in range(count)])


def _length(text: str, what: str) -> int:
    """How many values a list has, found without making them."""
    from symcum.models.parsing.values import number

    limits.whole(f"the length of {what}", len(text), 0, 100 * limits.TEXT_LENGTH)
    if ":" not in text:
        return text.count(",") + 1
    if text.count(":") != 2 or "," in text:
        raise InputError(
            f"{what} is a,b,c or start:stop:count, such as 0:2.5:11, not {brief(text)}"
        )
    typed = text.rpartition(":")[2]
    exact = number(typed, what)
    count = exact if exact.denominator == 1 else typed
    return limits.whole(f"the count in {what}, start:stop:count,", count, 1, limits.TIMES)


def _refuse_decimal_commas(listed: Sequence[str], what: str) -> None:
    """Refuse 0,01. A leading zero that follows no whole number, as in 00,05,10, shows padding."""
    zero_led = [(a, b) for a, b in pairwise(["", *listed]) if _ZERO_LED.fullmatch(b)]
    pairs = [(a, b) for a, b in zero_led if _WHOLE.fullmatch(a) and b[0] == "0"]
    padded = any(not a or _ZERO_LED.fullmatch(a) for a, _ in zero_led)
    if pairs and not padded:
        a, b = pairs[0]
        raise InputError(
            f"{what}: {a},{b} looks like one number, and a comma parts two. For a decimal write "
            f"{a}.{b}; for a list, leave out the leading zero"
        )


def parts(text: str, what: str, part: str) -> list[str]:
    """The pieces between commas, each matching the pattern `part`. A decimal comma is refused."""
    found = text.split(",")
    for a, b in pairwise(found):
        whole, fraction = re.split("[:=]", a)[-1], re.match("[0-9]+", b)
        if fraction and _WHOLE.fullmatch(whole) and not re.match(part, b):
            raise InputError(
                f"{what}: a number has no comma in it: for a decimal, write {whole}.{fraction[0]}"
            )
    return found


def entries(text: str, what: str) -> list[str]:
    """The values in `a,b,c`, as they were typed. Square brackets may enclose them."""
    listed = [part.strip() for part in text.strip("[] ").split(",")]
    _refuse_decimal_commas(listed, what)
    return listed


def as_typed(text: str, what: str) -> str:
    return text


def one_or_list(text: str, what: str) -> str | list[str]:
    """One value as it was typed, or the values in `a,b,c`."""
    return entries(text, what) if "," in text else text


def one_or_matrix(text: str, what: str) -> str | list[list[str]]:
    """One value as it was typed, or the rows of a matrix, which semicolons part.

    >>> one_or_matrix("0,1;2,0", "migration")
    [['0', '1'], ['2', '0']]
    """
    if not {",", ";"} & {*text}:
        return text
    return [entries(row, what) for row in re.split(r";|\]\s*,\s*\[", text.strip("; "))]


def epoch(text: str, *, lists: bool) -> list[str]:
    """A duration, and then each NAME=VALUE. With `lists`, a value may have commas of its own.

    >>> epoch("2:alpha=4,-2,beta=1", lists=True)
    ['2', 'alpha=4,-2', 'beta=1']
    """
    if not lists:
        return ":".join(parts(text, "--epoch", "[^:]*=")).split(":")
    duration, *changes = re.split(":|,(?=[^,:]*=)", text)
    return [*parts(duration, "--epoch", "[^:]*="), *changes]


def at_values(texts: Iterable[str]) -> dict[str, "Floats"]:
    """The numbers of each --at NAME=LIST, by its name."""
    lists = assignments(texts, "--at")
    limits.whole("the number of lists of values", len(lists), 0, limits.GRID_AXES)
    size = math.prod(_length(text, f"--at {name}") for name, text in lists.items())
    limits.whole("the number of points in the grid", size, 0, limits.GRID_POINTS)
    return {name: float_list(text, f"--at {name}") for name, text in lists.items()}


def at_mesh(texts: Iterable[str]) -> dict[str, "Floats"]:
    """The numbers of each --at NAME=LIST, along an axis of their own."""
    from symcum.evaluation.grid import mesh

    return mesh(at_values(texts))


def initial(text: str) -> str | dict[str, str]:
    """A frequency as it was typed, or the mixture `frequency:share,frequency:share`."""
    return _with_shares(text, "--initial", "frequency", "0:0.7,1:0.3")


def effects(text: str, option: str) -> str | dict[str, str]:
    """An effect of mutations as it was typed, or the mixture `effect:share,effect:share`.

    >>> effects("-1:0.9,1:0.1", "--effects")
    {'-1': '0.9', '1': '0.1'}
    """
    return _with_shares(text, option, "effect", "-1:0.9,1:0.1")


def _with_shares(text: str, option: str, what: str, example: str) -> str | dict[str, str]:
    if ":" not in text:
        return text
    pairs = [part.split(":") for part in parts(text.strip("{} "), option, "(?!0[0-9]+:).*:")]
    if any(len(pair) != 2 for pair in pairs) or len(dict(pairs)) < len(pairs):
        raise InputError(
            f"a mixture gives each {what} once with its share, as {example}; not {brief(text)}"
        )
    return dict(pairs)


def state(text: str, variables: Sequence[str]) -> str | dict[str, str]:
    """The start of a system, by name. One number will do if it is 0, or if there is one variable.

    >>> state("p=0.5, q=1/2", ["p", "q", "D"])
    {'p': '0.5', 'q': '1/2'}
    """
    if "=" in text:
        return assignments(parts(text.strip("{} "), "--initial", "[^=]*="), "--initial")
    if len(variables) > 1 and limits.integer(text) != 0:
        example = ",".join(f"{x}=0.25" for x in variables[:2])
        raise InputError(
            f"--initial names the variables ({names.listed(variables)}), as in {example}; "
            f"not {brief(text)}"
        )
    return text
