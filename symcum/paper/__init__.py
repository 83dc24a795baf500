"""The paper's five figures, redrawn from their captions, and a sheet of its results.

Every number here comes from the public interface, so each module is also an example of its use.
"""

import io
from collections.abc import Callable, Iterable
from functools import partial
from os import PathLike
from typing import NamedTuple, TypeAlias

from matplotlib.figure import Figure

from symcum import limits
from symcum.errors import InputError, brief
from symcum.paper import decay_rates, dynamics, fixed_point, fluctuations, sheet, velocity
from symcum.paper.data import FigureData, as_csv
from symcum.paper.folder import Folder
from symcum.paper.settings import Settings, say

_Compute: TypeAlias = Callable[[Settings], FigureData]
_Draw: TypeAlias = Callable[[FigureData], Figure]


class _Piece(NamedTuple):
    """One figure or the sheet: the files that share its name, and how they are written."""

    extensions: tuple[str, ...]
    contents: Callable[[], list[bytes]]


FIGURES: dict[int, tuple[_Compute, _Draw]] = {
    1: (fluctuations.compute, fluctuations.draw),
    2: (fixed_point.compute, fixed_point.draw),
    3: (dynamics.compute, dynamics.draw),
    4: (decay_rates.compute, decay_rates.draw),
    5: (velocity.compute, velocity.draw),
}


def reproduce(
    folder: str | PathLike[str],
    *,
    figures: Iterable[int] = (),
    seed: int | None = None,
    workers: int = 1,
    quick: bool = False,
) -> None:
    """Write results.tex, and figureN.png, .pdf and .csv for each of the paper's figures.

    What an earlier call finished with the same `seed` and `quick` is kept.

    Parameters
    ----------
    folder : str or path
        Where to write. It is made if need be.
    figures : list of int, optional
        The numbers of the figures, from 1 to 5. By default, all.
    seed : int, optional
        By default a fixed one, so that the same call picks up where it was interrupted.
    workers : int, default 1
        How many processes simulate. It changes no number.
    quick : bool, default False
        Run one in twenty of the replicates.

    Raises
    ------
    InputError
        If an argument is out of range, or the folder cannot be written.
    """
    settings = Settings.checked(seed, workers, quick)
    pieces = {"results": _Piece(("tex",), lambda: [sheet.text().encode()])}
    for number in _numbers(figures):
        pieces[f"figure{number}"] = _Piece(
            ("csv", "pdf", "png"), partial(_figure, number, settings)
        )
    extensions = {name: piece.extensions for name, piece in pieces.items()}
    output = Folder(folder, extensions, settings.fingerprint)
    for name, piece in pieces.items():
        if output.holds(name):
            say(f"{name}: already finished")
        else:
            say(f"{name}: computing")
            output.write(name, piece.contents())
            say(f"{name}: wrote {', '.join(map(str, output.paths(name)))}")


def _numbers(figures: object) -> list[int]:
    if isinstance(figures, str) or not isinstance(figures, Iterable):
        raise InputError(f"figures must be a list of numbers, such as [2, 4], not {brief(figures)}")
    return sorted({limits.whole("figure", n, 1, len(FIGURES)) for n in figures} or FIGURES)


def _figure(number: int, settings: Settings) -> list[bytes]:
    compute, draw = FIGURES[number]
    rows = compute(settings)
    figure = draw(rows)
    if settings.quick and "replicates" in rows[0]:
        warning = "Quick version: fewer replicates than in the paper"
        figure.supxlabel(warning, color="firebrick", fontsize="medium")
    pdf, png = io.BytesIO(), io.BytesIO()
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})  # the same bytes each time
    figure.savefig(png, format="png", dpi=150)
    return [as_csv(rows).encode(), pdf.getvalue(), png.getvalue()]
