"""`symcum fixation` and `symcum frequency-spectrum`."""

from typing import Any

import click

import symcum as sc
from symcum.cli import notations, options
from symcum.cli.delivery import deliver_formulas
from symcum.cli.destination import Destination
from symcum.cli.expansion_options import ExpansionOptions
from symcum.cli.formula_options import FormulaOptions
from symcum.cli.model_options import ModelOptions, require_numbers
from symcum.cli.options import command, examples, option
from symcum.errors import InputError

_FOR_SERIES = ("quantity", "parameter", "pade", "numerator", "denominator")


@command(
    epilog=examples(
        "fixation --dominance h --format latex",
        "fixation --alpha 5 --initial 0.01,0.1",
        "fixation --initial 0.01 --at alpha=-10:10:41 --plot fixation.png",
        "fixation --order 4 --quantity fixation-time --initial 0 --dominance h",
    )
)
@option(
    "--initial",
    metavar="LIST",
    help="Give numbers from these frequencies, a,b,c or start:stop:count. For a series: one "
    "frequency, a symbol, or 0 for a new mutant.",
)
@option("--order", type=int, help="Give a series up to this power.")
@option(
    "--quantity",
    type=click.Choice(["probability", "fixation-time"]),
    default="probability",
    help="What the series is of.",
)
@options.expansion
@options.model
@options.working
@options.at
@options.plot
@options.output
def fixation(
    initial: str | None,
    quantity: str,
    expansion: ExpansionOptions,
    model_options: ModelOptions,
    work: FormulaOptions,
    at: tuple[str, ...],
    destination: Destination,
) -> None:
    """The fixation probability and times: a formula, numbers or a series.

    Here beta is 0 unless it is given. With neither --initial nor --order, it prints the formula
    for the probability, in the starting frequency p.
    """
    model_options = _without_mutation(model_options, at)
    if expansion.order is not None:
        if initial is not None and {",", ":"} & {*initial}:
            raise InputError(
                f"a series has one --initial; for several, leave it out and add --at p={initial}"
            )
        expansion.deliver(
            lambda _, order: sc.fixation_series(
                model_options.one_locus(),
                order,
                quantity=quantity.replace("-", "_"),
                initial=initial,
                parameter=expansion.parameter,
            ),
            model_options,
            work,
            at,
            destination,
        )
        return
    for name in filter(options.was_given, _FOR_SERIES):
        raise InputError(
            f"--{name} is for a series; add --order. Without both, --initial gives the probability "
            "and the times as numbers"
        )
    from symcum.models.parsing.values import number

    model = model_options.one_locus()
    if initial is None:
        deliver_formulas(lambda: work.applied(sc.fixation_probability(model)), at, destination)
        return
    if work:
        raise InputError(
            "--subs, --diff, --limit and --expand are for a formula, and --initial gives numbers; "
            f"leave it out, and put the start in with --subs p={initial}"
        )
    destination.require_table()
    grid, starts = notations.at_mesh(at), notations.float_list(initial, "--initial")
    if "p" in grid:
        raise InputError("--initial and --at p=... both give the starting frequency; give one")
    # As a float, a start such as 1-1e-20 would be 1.
    exact: list[Any] = initial.split(",")
    if ":" in initial:
        first, last = (number(end, "--initial") for end in initial.split(":")[:2])
        exact = [
            first + (last - first) * i / max(len(starts) - 1, 1) if x > 0.999 else x
            for i, x in enumerate(starts.tolist())
        ]
    destination.deliver(sc.fixation(require_numbers(model, grid), exact, parameters=grid))


@command(
    "frequency-spectrum",
    epilog=examples(
        "frequency-spectrum --alpha -5 --sample-size 20 --plot sfs.png",
        "frequency-spectrum --dominance 0.1 --sample-size 10 --at alpha=-10,0,10 --format csv",
    ),
)
@option("--sample-size", type=int, required=True, help="How many genomes are sampled.")
@options.model
@options.at
@options.plot
@options.output
def frequency_spectrum(
    sample_size: int, model_options: ModelOptions, at: tuple[str, ...], destination: Destination
) -> None:
    """The expected number of sites with each count of derived copies.

    It is at equilibrium under infinite sites, and per unit of beta. So the model's own beta is 0.
    """
    destination.require_table()
    grid = notations.at_mesh(at)
    model = require_numbers(_without_mutation(model_options, at).one_locus(), grid)
    destination.deliver(sc.frequency_spectrum(model, sample_size, parameters=grid))


for _option in (*fixation.params, *frequency_spectrum.params):
    if isinstance(_option, click.Option) and _option.name == "beta":
        _option.help = "Mutation, N u. It is 0 here, so that both ends absorb."


def _without_mutation(given: ModelOptions, at: tuple[str, ...]) -> ModelOptions:
    """With beta = 0, if that is a rate of mutation and the user has said nothing of it."""
    named = {*notations.assignments(at, "--at"), *notations.assignments(given.settings, "--set")}
    if "beta" in given.typed or "beta" in named:
        return given
    drift = given.one_locus().drift
    if not any(drift.subs(sc.p, end).has(sc.beta) for end in (0, 1)):
        return given
    return given.with_options(beta="0")
