"""`symcum fixation` and `symcum frequency-spectrum`."""

from typing import Any

import click

import symcum as sc
from symcum.cli import notations, options
from symcum.cli.delivery import deliver_formulas
from symcum.cli.demography_options import DemographyOptions
from symcum.cli.destination import Destination
from symcum.cli.expansion_options import ExpansionOptions
from symcum.cli.formula_options import FormulaOptions
from symcum.cli.help import SERIES
from symcum.cli.model_options import ModelOptions, require_numbers
from symcum.cli.options import command, examples, option
from symcum.errors import InputError, brief
from symcum.output.formats import SPECTRUM_FORMATS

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
    help="Give numbers from these starting frequencies, a,b,c or start:stop:count. For a "
    "series: one frequency, a symbol, or 0 for a new mutant.",
)
@options.under(
    SERIES,
    option("--order", type=int, help="Give a series up to this power."),
    option(
        "--quantity",
        type=click.Choice(["probability", "fixation-time"]),
        default="probability",
        help="What the series is of.",
    ),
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
    for the probability, in the starting frequency p. The times are means, in N generations.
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


class _SpectrumDestination(Destination):
    formats = SPECTRUM_FORMATS


@command(
    "frequency-spectrum",
    epilog=examples(
        "frequency-spectrum --alpha -5 --sample-size 20 --plot sfs.png",
        "frequency-spectrum --dominance 0.1 --sample-size 10 --at alpha=-10,0,10 --format csv",
        "frequency-spectrum --demography ooa.yaml --sample-size YRI=20,CEU=20 -o joint.fs",
    ),
)
@option(
    "--sample-size",
    metavar="N|DEME=N,...",
    required=True,
    help="How many genomes are sampled, or how many from each of some demes.",
)
@options.tolerance(help="The error to allow, as a share of the largest entry; 1e-8 by default.")
@options.model
@options.demography
@options.at
@options.plot
@options.output_to(_SpectrumDestination, code=False)
def frequency_spectrum(
    sample_size: str,
    tolerance: Any,
    model_options: ModelOptions,
    demography_options: DemographyOptions,
    at: tuple[str, ...],
    destination: Destination,
) -> None:
    """The expected number of sites with each count of derived copies.

    It is under infinite sites, and per unit of beta. So the model's own beta is 0. It is that at
    equilibrium, or today's under a demography, where alpha is 0 unless it is given.
    """
    destination.require_table()
    grid, history = notations.at_mesh(at), demography_options.read()
    sample = _sample(sample_size, history is not None)
    wants_one = destination.format == "fs" or (destination.plot and sample_size.count("=") > 1)
    if wants_one and any(values.size > 1 for values in grid.values()):
        raise InputError("an fs file or a heat map holds one spectrum; give --at single values")
    model_options = _without_mutation(model_options, at)
    if history is not None and not _named(model_options, at) & {"alpha", "drift"}:
        model_options = model_options.with_options(alpha="0")
    free = [*grid, "selfing", "cloning"] if history else [*grid]
    model = require_numbers(model_options.one_locus(), free)
    destination.deliver(
        sc.frequency_spectrum(
            model, sample, demography=history, tolerance=tolerance, parameters=grid
        )
    )


def _sample(text: str, by_deme: bool) -> Any:
    """What --sample-size gives. The library reads the numbers."""
    if "=" not in text:
        return text
    if not by_deme:
        raise InputError("--sample-size DEME=N goes with --demography FILE")
    pairs = [[side.strip() for side in part.partition("=")[::2]] for part in text.split(",")]
    if len(dict(pairs)) < len(pairs) or not all(map(all, pairs)):
        raise InputError(f"--sample-size takes each deme once, as YRI=20,CEU=10, not {brief(text)}")
    return dict(pairs)


for _option in (*fixation.params, *frequency_spectrum.params):
    if isinstance(_option, click.Option) and _option.name == "beta":
        _option.help = "Mutation, N u. It is 0 here, so that both ends absorb."
    elif isinstance(_option, click.Option) and _option.name == "beta_back":
        _option.hidden = True  # it can only be 0


def _named(given: ModelOptions, at: tuple[str, ...]) -> set[str]:
    """The options and parameters of which the user has said something."""
    settings = notations.assignments(given.settings, "--set")
    return {*given.typed, *settings, *notations.assignments(at, "--at")}


def _without_mutation(given: ModelOptions, at: tuple[str, ...]) -> ModelOptions:
    """With beta = 0, if that is a rate of mutation and the user has said nothing of it."""
    if "beta" in _named(given, at):
        return given
    drift = given.one_locus().drift
    if not any(drift.subs(sc.p, end).has(sc.beta) for end in (0, 1)):
        return given
    return given.with_options(beta="0")
