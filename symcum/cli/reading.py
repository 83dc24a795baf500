"""The small notations of the command line: assignments, lists of values and mixtures."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from symcum import limits, names
from symcum.errors import InputError, brief

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


def assignments(texts: Iterable[str], option: str) -> dict[str, str]:
    """Each NAME=VALUE, by name."""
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


def values(text: str, what: str) -> "NDArray[np.float64]":
    """`a,b,c`, or `count` even steps as `start:stop:count`.

    >>> values("0:0.3:4", "times").tolist(), values("1/2,inf", "times").tolist()
    ([0.0, 0.1, 0.2, 0.3], [0.5, inf])
    """
    import numpy as np

    from symcum.arguments import real
    from symcum.parsing.values import number

    limits.whole(f"the length of {what}", len(text), 0, 100 * limits.TEXT_LENGTH)
    if ":" not in text:
        return np.array([real(part, what) for part in text.split(",")])
    parts = text.split(":")
    if len(parts) != 3 or "," in text:
        raise InputError(
            f"{what} is a,b,c or start:stop:count, such as 0:2.5:11, not {brief(text)}"
        )
    start, stop, exact = (number(part, what) for part in parts)
    count = exact.numerator if exact.denominator == 1 else parts[2]
    steps = limits.whole(f"the count in {what}, start:stop:count,", count, 1, limits.TIMES) - 1
    if not steps and start != stop:
        raise InputError(
            f"{what} cannot go from start to stop in one value; give a count, not a step"
        )
    # In integers, so that each is the float nearest to its decimal: 0.3, not 0.30000000000000004.
    (a, b), (c, d) = (number(real(x, what), what).as_integer_ratio() for x in (start, stop))
    steps, count = max(steps, 1), steps + 1
    first, step, scale = a * d * steps, c * b - a * d, b * d * steps
    return np.array([(first + i * step) / scale for i in range(count)])


def points(texts: Iterable[str]) -> dict[str, "NDArray[np.float64]"]:
    """Each --at NAME=LIST, by name."""
    return {name: values(text, f"--at {name}") for name, text in assignments(texts, "--at").items()}


def initial(text: str) -> Any:
    """A frequency as it was typed, or the mixture `frequency:share,frequency:share`."""
    if ":" not in text:
        return text
    pairs = [part.split(":") for part in text.strip("{} ").split(",")]
    if any(len(pair) != 2 for pair in pairs) or len(dict(pairs)) < len(pairs):
        raise InputError(
            f"a mixture gives each frequency once with its share, as 0:0.7,1:0.3; not {brief(text)}"
        )
    return dict(pairs)
