"""Pieces of LaTeX with estimated widths, and the filling of lines with them.

TeX does not break displayed mathematics, so the breaks are chosen here. Widths are in points, for
10 pt Computer Modern, and err on the wide side.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

LINE = 335.0  # the narrowest standard page, article's, is 345 wide
SCRIPT = 0.8  # the width of a subscript, relative to its width on the line


@dataclass(frozen=True, slots=True)
class Box:
    """Some LaTeX. A line may break before any of its `parts` but the first."""

    tex: str
    width: float
    tall: bool = False  # it holds a fraction or a large operator
    parts: tuple["Box", ...] = ()
    if_broken: tuple[str, str] = ("", "")  # a break before it ends and starts the lines with these


def row(parts: Iterable[Box]) -> Box:
    parts = tuple(parts)
    if len(parts) == 1:
        return parts[0]
    tex = " ".join(part.tex for part in parts)
    width, tall = sum(part.width for part in parts), any(part.tall for part in parts)
    return Box(tex, width, tall, parts)


def attach(before: Box | None, box: Box, after: Box | None = None) -> Box:
    """`box` between two pieces that are never parted from it."""
    start, end = before or Box("", 0), after or Box("", 0)
    parts = list(box.parts)
    if parts:
        parts[0] = attach(before, parts[0]) if before else parts[0]
        parts[-1] = attach(None, parts[-1], after) if after else parts[-1]
    tex, width = start.tex + box.tex + end.tex, start.width + box.width + end.width
    return Box(tex, width, start.tall or box.tall or end.tall, tuple(parts), box.if_broken)


def bracketed(box: Box, pair: str = "()") -> Box:
    # \left and \right cannot be on different lines, so the size is chosen here.
    if box.tall:
        return attach(Box(rf"\biggl{pair[0]}", 8), box, Box(rf"\biggr{pair[1]}", 8))
    return attach(Box(pair[0], 4), box, Box(pair[1], 4))


def as_factor(box: Box) -> Box:
    """The box as a factor, which gets a multiplication sign if it starts a line."""
    return replace(box, if_broken=("", r"\times "))


def unmarked(box: Box) -> Box:
    """The box with no mark at a break, for a piece that starts with a sign of its own."""
    return replace(box, if_broken=("", ""))


def continued(pieces: Iterable[Box]) -> Box:
    """One long number or name. Where it breaks, the line ends in a backslash."""
    return row(replace(piece, if_broken=(r"\backslash", "")) for piece in pieces)


def fill(box: Box, width: float) -> list[str]:
    """Lines of at most `width`. A part is broken only if no line could hold it."""
    lines: list[list[str]] = [[]]
    used = 0.0

    def put(box: Box, marks: tuple[str, str], depth: int) -> None:
        nonlocal used
        too_long = box.parts and box.width > width - 15
        if too_long:  # a long term starts a line, so that the eye can find it
            fresh = used > 0 if depth == 1 else used > width * 2 / 3
        else:
            fresh = used + box.width > width
        if fresh and lines[-1]:
            lines[-1].append(marks[0])
            lines.append([marks[1]])
            used = 15.0 if marks[1] else 0.0
        if too_long:
            for position, part in enumerate(box.parts):
                put(part, part.if_broken if position else marks, depth + 1)
        else:
            lines[-1].append(box.tex)
            used += box.width

    put(box, ("", ""), 0)
    return [" ".join(filter(None, map(str.strip, line))) for line in lines]
