"""`symcum series`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import click

import symcum as sc
from symcum.cli import notations, options
from symcum.cli.destination import Destination
from symcum.cli.expansion_options import ExpansionOptions
from symcum.cli.formula_options import FormulaOptions
from symcum.cli.help import SERIES
from symcum.cli.model_options import ModelOptions
from symcum.cli.options import command, examples, option
from symcum.errors import InputError

if TYPE_CHECKING:
    from symcum.evaluation.formula_result import FormulaResult
    from symcum.models.systems.description import EveryModel

# The options that only some kinds of series take.
_APPLIES_TO = {
    "mode": ("eigenvalue", "right", "left"),
    "components": ("right", "left"),
    "cumulant": ("trajectory",),
    "initial": ("trajectory",),
    "pade": ("eigenvalue",),
    "numerator": ("eigenvalue",),
    "denominator": ("eigenvalue",),
}


@dataclass(frozen=True)
class SeriesOptions:
    """Which series is asked for."""

    of: str
    mode: str
    components: int
    cumulant: int
    initial: str
    strong: bool
    near: str | None
    level: str | None

    def series(self, model: "EveryModel", order: int, parameter: str) -> "FormulaResult":
        from symcum.models.parameters import constant

        if not isinstance(model, sc.Model):
            return sc.eigenvalue_series(model, self.mode, order, parameter=parameter)
        if self.near is not None:
            return sc.strong_selection_series(
                model, order, near=self.near, level=self.level, parameter=parameter
            )
        if self.of == "trajectory":
            start = notations.initial(self.initial)
            return sc.trajectory_series(
                model, self.cumulant, order, initial=start, parameter=parameter
            )
        mode = constant(self.mode, "mode")
        if self.of != "eigenvalue":
            return sc.eigenvector_series(
                model, mode, order, self.components, side=self.of, parameter=parameter
            )
        return sc.eigenvalue_series(model, mode, order, parameter=parameter)


@command(
    epilog=examples(
        "series --mode 1 --order 8 --format latex --standalone -o lambda1.tex",
        'series --drift "s p(1-p) + u(1-p) - v p" --parameter s --set u=1/10 --order 4',
        "series --order 20 --beta 0.1 --pade --at alpha=0:8:81 --plot lambda1.png",
        "series --of trajectory --cumulant 1 --order 2",
        'series --system islands --mode "p1 + p2" --order 4',
        "series --strong --near 0 --order 4",
    )
)
@option(
    "--of",
    type=click.Choice(["eigenvalue", "right", "left", "trajectory"]),
    default="eigenvalue",
    help="A decay rate, a right or left eigenvector, or a cumulant in time.",
)
@option(
    "--mode",
    metavar="N|NAME",
    default="1",
    help="From 1, or a symbol such as k for all. With --system, a statistic such as p + q.",
)
@option("--components", type=int, default=3, help="How many entries of an eigenvector.")
@option("--cumulant", type=int, default=1, help="A trajectory's; 1 is the mean frequency.")
@option(
    "--initial",
    metavar="VALUE",
    default="0",
    help="A trajectory's start: a frequency, a symbol, or a mixture over loci, as 0:0.7,1:0.3.",
)
@option("--strong", is_flag=True, help="A decay rate for large alpha, in powers of 1/alpha.")
@option("--near", metavar="VALUE", help="With --strong: the zero of selection that it lives near.")
@option("--level", metavar="N|NAME", help="With --strong: which mode there, if not the lowest.")
@options.as_one_argument("asked", SeriesOptions)
@options.under(SERIES, option("--order", type=int, default=4, help="The highest power."))
@options.expansion
@options.any_model
@options.working
@options.at
@options.plot
@options.output
def series(
    asked: SeriesOptions,
    expansion: ExpansionOptions,
    model_options: ModelOptions,
    work: FormulaOptions,
    at: tuple[str, ...],
    destination: Destination,
) -> None:
    """An exact power series for a decay rate, an eigenvector or a trajectory.

    A rate lambda is per N generations, and the time t is in N generations.
    """
    _require_fitting(asked, model_options)
    expansion.deliver(
        lambda model, order: asked.series(model, order, expansion.parameter),
        model_options,
        work,
        at,
        destination,
    )


def _require_fitting(asked: SeriesOptions, model_options: ModelOptions) -> None:
    """Refuse options that are for another kind of series."""
    if asked.strong:
        for name in filter(options.was_given, (*_APPLIES_TO, "system")):
            raise InputError(
                f"--{name} does not go with --strong, which gives a decay rate of one locus, "
                "named by --near and --level"
            )
        if asked.of != "eigenvalue":
            raise InputError(f"--strong gives a decay rate, and does not go with --of {asked.of}")
        if asked.near is None:
            raise InputError("--strong needs --near, a zero of the selection term, such as 0 or 1")
    elif others := [*filter(options.was_given, ("near", "level"))]:
        raise InputError(f"--{others[0]} goes with --strong")
    for name, kinds in _APPLIES_TO.items():
        if options.was_given(name) and asked.of not in kinds:
            raise InputError(
                f"--{name} goes with --of {' or '.join(kinds)}, not with --of {asked.of}"
            )
    if asked.initial == "stationary":
        raise InputError("a trajectory series starts from frequencies; solve takes stationary")
    if model_options.system is not None and asked.of != "eigenvalue":
        raise InputError(
            f"--of {asked.of} is for one locus; with --system, use --mode for a decay rate, "
            "symcum expectation for a long-run mean, or symcum solve for a trajectory"
        )
    if model_options.system is not None and not options.was_given("mode"):
        raise InputError(
            "a system's mode is named by a statistic: add --mode, such as "
            '--mode "p + q" for two loci or --mode "p1 + p2" for two islands'
        )
