"""The paper's five figures, redrawn from their captions, and a sheet of its results.

Every number here comes from the public interface, so each module is also an example of its use.
"""

import io
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, TypeAlias

from matplotlib.figure import Figure

from symcum import limits
from symcum.errors import InputError, brief
from symcum.paper import decay_rates, dynamics, fixed_point, fluctuations, sheet, velocity
from symcum.paper.data import Rows, as_csv
from symcum.paper.folder import Folder
from symcum.paper.settings import Settings, say

Compute: TypeAlias = Callable[[Settings], Rows]
Draw: TypeAlias = Callable[[Rows], Figure]
Job: TypeAlias = tuple[tuple[str, ...], Callable[[], list[bytes]]]  # extensions, and their contents

FIGURES: dict[int, tuple[Compute, Draw]] = {
    1: (fluctuations.compute, fluctuations.draw),
    2: (fixed_point.compute, fixed_point.draw),
    3: (dynamics.compute, dynamics.draw),
    4: (decay_rates.compute, decay_rates.draw),
    5: (velocity.compute, velocity.draw),
}


def reproduce(
    folder: Any,
    *,
    figures: Iterable[int] = (),
    seed: int | None = None,
    workers: int = 1,
    quick: bool = False,
) -> None:
    """Write results.tex, and figureN.png, .pdf and .csv for each of `figures` (by default, all).

    What an earlier call finished with the same `seed` and `quick` is kept. Without a seed, a fixed
    one is used, so that the same call picks up where it was interrupted. `quick` runs one in twenty
    of the replicates.
    """
    settings = Settings.checked(seed, workers, quick)
    jobs: dict[str, Job] = {"results": (("tex",), lambda: [sheet.text().encode()])}
    for number in _numbers(figures):
        jobs[f"figure{number}"] = ("csv", "pdf", "png"), partial(_figure, number, settings)
    output = Folder(folder, {name: kinds for name, (kinds, _) in jobs.items()}, settings.identity)
    for name, (_, make) in jobs.items():
        if output.holds(name):
            say(f"{name}: already finished")
        else:
            say(f"{name}: computing")
            output.write(name, make())
            say(f"{name}: wrote {', '.join(map(str, output.paths(name)))}")


def _numbers(figures: Any) -> list[int]:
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
