"""`symcum moments` and `symcum expectation`."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import symcum as sc
from symcum.cli import options
from symcum.cli.delivery import deliver_formulas
from symcum.cli.demography_options import DemographyOptions
from symcum.cli.destination import Destination
from symcum.cli.expansion_options import ExpansionOptions
from symcum.cli.formula_options import FormulaOptions
from symcum.cli.help import SERIES
from symcum.cli.model_options import ModelOptions
from symcum.cli.options import command, examples, option
from symcum.errors import InputError


@command(
    epilog=examples(
        'moments --system two-loci --alpha 0 --beta 0 --of "D^2"',
        'moments --system islands --alpha 0 --of "p1 p2" --matrix --format latex',
        "moments --system two-loci --of p --of D --no-close",
    )
)
@option(
    "--of",
    metavar="STATISTIC",
    multiple=True,
    help="A polynomial in the variables. It may be repeated. By default, each variable.",
)
@option("--matrix", is_flag=True, help="Give M and d of dx/dt = -M x + d.")
@option("--no-close", is_flag=True, help="Give only these equations, as selection requires.")
@options.any_model
@options.working
@options.at
@options.output
def moments(
    of: tuple[str, ...],
    matrix: bool,
    no_close: bool,
    model_options: ModelOptions,
    work: FormulaOptions,
    at: tuple[str, ...],
    destination: Destination,
) -> None:
    """The equations of the means of some statistics, and of those that close them.

    E[f] is the mean of f over populations, and the time t is in N generations.
    """
    from symcum.models.systems.description import alphabet_of
    from symcum.output.result import view
    from symcum.output.views import Formula, Formulas

    if matrix and no_close:
        raise InputError("--matrix needs equations that close; leave out it or --no-close")
    model = model_options.model()

    def compute() -> object:
        with _if_it_never_closes("Add --no-close for these equations alone, or give --alpha 0"):
            found = sc.moment_equations(
                model, of or alphabet_of(model).variables, close=not no_close
            )
        if not matrix or (destination.format == "json" and not at):
            return found
        items = Formula("M", found.matrix), Formula("d", found.source)
        return Formulas(items, view(found).notes, model.parameters)

    deliver_formulas(lambda: work.applied(compute()), at, destination)


@command(
    epilog=examples(
        'expectation --system two-loci --alpha 0 --of "D^2" --over "p(1-p)q(1-q)"',
        'expectation --system two-loci --alpha 0 --of "D^2" --subs R=rho/2 --expand beta=0:2',
        'expectation --system two-loci --alpha 0 --beta 0 --of "D^2" --time t',
        'expectation --alpha 0 --demography split.yaml --symbol T=2000 --of "(p_A - p_B)^2"',
        "expectation --system islands --of p1 --order 3 --format latex",
        "expectation --system linked-loci --of K1 --order 7",
        "expectation --system infinite-sites --effects any --of velocity --order 5",
        "expectation --system islands --beta 0.1 --migration 1 --of p1 --order 8 --pade \\\n"
        "      --at alpha=0:3:31 --plot mean.png",
    )
)
@option("--of", metavar="STATISTIC", required=True, help="A polynomial in the variables.")
@option("--over", metavar="STATISTIC", help="Divide by the mean of this one.")
@option(
    "--time",
    metavar="TIME",
    default="inf",
    help="The time since the start, in N generations: a number, a symbol such as t, or inf for "
    "the long run.",
)
@options.under(
    SERIES,
    option("--order", type=int, help="Give a series up to this power, as selection requires."),
)
@options.expansion
@options.any_model
@options.demography
@options.working
@options.at
@options.plot
@options.output
def expectation(
    of: str,
    over: str | None,
    time: str,
    expansion: ExpansionOptions,
    model_options: ModelOptions,
    demography_options: DemographyOptions,
    work: FormulaOptions,
    at: tuple[str, ...],
    destination: Destination,
) -> None:
    """The mean of a statistic, in the long run or at a time, exactly or as a series.

    A variable that is left in the formula, such as p or D, stands for its starting value.
    """
    history = demography_options.read()
    if expansion.order is not None:
        series = partial(sc.expectation_series, parameter=expansion.parameter)
        expansion.deliver(
            lambda model, order: series(model, of, order, over=over, time=time, demography=history),
            model_options,
            work,
            at,
            destination,
        )
        return
    for name in filter(options.was_given, ("parameter", "pade", "numerator", "denominator")):
        raise InputError(f"--{name} is for a series; add --order")

    def compute() -> object:
        with _if_it_never_closes("Add --order for a series, or give --alpha 0"):
            model = model_options.model()
            return sc.expectation(model, of, over=over, time=time, demography=history)

    deliver_formulas(lambda: work.applied(compute()), at, destination)


@contextmanager
def _if_it_never_closes(advice: str) -> Iterator[None]:
    """Name options, where the library's refusal names its calls."""
    from symcum.algebra.linear.blocks import EndlessError

    try:
        yield
    except InputError as error:
        if not isinstance(error.__context__, EndlessError):
            raise
        cause, _, calls = str(error).partition(". Use ")
        numbers = "solve" if "solve" in calls else "simulate"
        raise InputError(f"{cause}. {advice}; symcum {numbers} gives numbers") from None
