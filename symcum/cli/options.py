"""The options that several commands share."""

from collections.abc import Callable, Collection
from dataclasses import fields
from functools import reduce, wraps
from typing import Any, TypeAlias

import click

from symcum.cli import presets
from symcum.cli.click_extensions import Command, WholeNumber
from symcum.cli.demography_options import DemographyOptions
from symcum.cli.destination import Destination
from symcum.cli.expansion_options import ExpansionOptions
from symcum.cli.formula_options import FormulaOptions
from symcum.cli.model_options import ModelOptions

Callback: TypeAlias = Callable[..., int | None]  # a command's function, which may give the status
Decorator: TypeAlias = Callable[[Callback], Callback]


def command(
    name: str | None = None, *, epilog: str, context_settings: dict[str, object] | None = None
) -> Callable[[Callback], Command]:
    return click.command(name, Command, epilog=epilog, context_settings=context_settings)


def option(*names: str, help: str, **settings: Any) -> Decorator:
    """An option that shows its default. One with no type is read by symcum's own parser."""
    if settings.get("type") is int:
        settings = {"metavar": "N", **settings, "type": WholeNumber()}
    return click.option(*names, help=help, show_default=True, **settings)


def examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "".join(f"  symcum {line}\n" for line in lines)


def was_given(name: str) -> bool:
    """Whether the option with this name in Python was typed, even if with its default."""
    source = click.get_current_context().get_parameter_source(name)
    return source is click.core.ParameterSource.COMMANDLINE


def together(*decorators: Decorator) -> Decorator:
    return lambda function: reduce(lambda f, decorate: decorate(f), reversed(decorators), function)


def as_one_argument(name: str, holder: type, keys: Collection[str] = ()) -> Decorator:
    """Pass some options as the one argument `name`. By default they are a dataclass's fields."""
    keys = keys or [field.name for field in fields(holder)]

    def decorate(function: Callback) -> Callback:
        @wraps(function)
        def gathering(**given: object) -> int | None:
            own = {key: given.pop(key) for key in keys if key in given}
            return function(**given, **{name: holder(**own)})

        return gathering

    return decorate


def _without_default(name: str) -> Decorator:
    """Pass None for an option that was not typed."""

    def decorate(function: Callback) -> Callback:
        @wraps(function)
        def typed(**given: object) -> int | None:
            return function(**given | ({} if was_given(name) else {name: None}))

        return typed

    return decorate


_ONE_LOCUS = {
    "alpha": "Selection, N s. Symbolic unless given.",
    "beta": "Mutation, N u. Symbolic unless given.",
    "beta_back": "Back mutation, if it differs from beta.",
    "dominance": "Dominance h, if it is not 1/2.",
    "relative_size": "The population's size over N, if not 1.",
    "drift": "A model of your own: the mean change of p.",
    "variance": "The variance of that change, if not p(1-p).",
}
_settings = option(
    "--set", "settings", metavar="NAME=VALUE", multiple=True, help="A parameter's value."
)


def _model_option(name: str, *, of_presets: bool) -> Decorator:
    """An option, with its help for one locus and perhaps that of each preset which takes it."""
    records = [*presets.takers(name).values()] * of_presets
    helps = dict.fromkeys([_ONE_LOCUS.get(name), *(record.help for record in records)])
    usual = "TEXT" if name in ("drift", "variance") else "VALUE"
    metavar = records[0].metavar if records else usual
    return option(presets.flag(name), metavar=metavar, help=" ".join(filter(None, helps)))


def any_model_but(*taken: str, **replaced: Decorator) -> Decorator:
    """The options of one locus and of systems, but for names that the command has `taken`."""
    names = [name for name in presets.OPTIONS if name not in (*_ONE_LOCUS, *taken)]
    return together(
        *(_model_option(name, of_presets=True) for name in _ONE_LOCUS),
        _settings,
        option(
            "--system",
            metavar="NAME|FILE",
            help=f"Several frequencies, or a trait: {', '.join(presets.PRESETS)}, or a TOML or "
            "JSON file. A list gives a value for each island, allele or locus, as in --alpha 4,-2.",
        ),
        *(replaced.get(name) or _model_option(name, of_presets=True) for name in names),
        *map(_without_default, replaced),
        as_one_argument("model_options", ModelOptions, [*_ONE_LOCUS, "settings", "system", *names]),
    )


model = together(
    *(_model_option(name, of_presets=False) for name in _ONE_LOCUS),
    _settings,
    as_one_argument("model_options", ModelOptions, [*_ONE_LOCUS, "settings"]),
)
any_model = any_model_but()
simulated_model = any_model_but(
    "loci",
    recombination=click.option(
        "--recombination",
        metavar="VALUE",
        default="0.5",
        help="With --system, R = N r, or a list for multilocus. With no --system, the "
        "probability of a crossover between neighbouring loci, by default 0.5.",
    ),
)
demography = together(
    option("--demography", metavar="FILE", help="A Demes file. The model acts within each deme."),
    option(
        "--symbol",
        "symbols",
        metavar="NAME=NUMBER",
        multiple=True,
        help="A name for a number of that file, in its units.",
    ),
    option(
        "--ancient",
        metavar="NAME=DEME:TIME",
        multiple=True,
        help="An ancient sample, which is a deme as it was at that time.",
    ),
    option("--reference-size", metavar="DIPLOIDS", help="N/2, if not the root's first size."),
    as_one_argument("demography_options", DemographyOptions),
)


def output_to(destination: type[Destination]) -> Decorator:
    """The options that say where a result goes, with the formats that a destination offers."""
    formats = click.Choice(destination.formats)
    return together(
        option("--format", type=formats, help="By default, that of -o, or else text."),
        option("--standalone", is_flag=True, help="LaTeX as a whole document."),
        option(
            "--name", metavar="NAME", help="In code, the function's name, or a prefix for several."
        ),
        option("-o", "--output", metavar="FILE", help="Write here, and not to standard output."),
        as_one_argument("destination", destination),
    )


output = output_to(Destination)
plot = option("--plot", metavar="FILE", help="Also draw the result, as PNG, PDF or SVG.")
at = option(
    "--at",
    metavar="NAME=LIST",
    multiple=True,
    help="Give numbers at these values, a,b,c or start:stop:count. Several make a grid.",
)
working = together(
    option("--subs", metavar="NAME=VALUE", multiple=True, help="Put this in the formula."),
    option("--diff", metavar="NAME", multiple=True, help="Then differentiate."),
    option("--limit", metavar="NAME=POINT", multiple=True, help="Then take a limit, as R=inf."),
    option(
        "--expand",
        metavar="NAME=POINT:ORDER",
        multiple=True,
        help="Then expand, as R=inf:3 or beta=0:2. Each of these four may be repeated.",
    ),
    as_one_argument("work", FormulaOptions),
)
expansion = together(  # after a command's own --order
    option("--parameter", metavar="NAME", default="alpha", help="What to expand in."),
    option("--pade", is_flag=True, help="Give the highest diagonal Padé approximant."),
    option("--numerator", type=int, help="Give the Padé approximant with this degree above."),
    option("--denominator", type=int, help="Give the Padé approximant with this degree below."),
    as_one_argument("expansion", ExpansionOptions),
)
cumulants = option("--cumulants", type=int, default=2, help="How many to give, from k1.")
truncation = option("--truncation", type=int, help="The paper's method: set those above N to 0.")
basis = option(
    "--basis",
    type=click.Choice(["cumulants", "moments"]),
    default="cumulants",
    help="What the equations are written in, and truncated in.",
)
seed = option("--seed", type=int, help="The same seed gives the same numbers.")
workers = option("--workers", type=int, default=1, help="How many local processes to use.")
history = together(
    option("--times", metavar="LIST", required=True, help="a,b,c or start:stop:count."),
    option(
        "--initial",
        metavar="VALUE",
        default="0",
        help="A frequency; a mixture over loci, as 0:0.7,1:0.3; a system's state, as p=0.5,q=0.5; "
        "or, for solve, stationary.",
    ),
    option(
        "--epoch",
        "epochs",
        metavar="DURATION[:NAME=VALUE,...]",
        multiple=True,
        help="A duration, and what differs in it from the model. The last may be inf.",
    ),
    cumulants,
)
