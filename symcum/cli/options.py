"""The options that several commands share."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import fields
from functools import partial, reduce, wraps
from typing import Any, TypeAlias

import click

from symcum.cli import presets
from symcum.cli.click_extensions import Command, WholeNumber
from symcum.cli.demography_options import DemographyOptions
from symcum.cli.destination import Destination
from symcum.cli.expansion_options import ExpansionOptions
from symcum.cli.formula_options import FormulaOptions
from symcum.cli.help import (
    DEMOGRAPHY,
    HISTORY,
    MODEL,
    OUTPUT,
    RUNNING,
    SERIES,
    SYSTEM,
    WORKING,
    HeadedOption,
    listed_under,
)
from symcum.cli.model_options import ModelOptions
from symcum.output.formats import CODE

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
    return click.option(*names, cls=HeadedOption, help=help, **{"show_default": True} | settings)


def examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "".join(f"  symcum {line}\n" for line in lines)


def was_given(name: str) -> bool:
    """Whether the option with this name in Python was typed, even if with its default."""
    source = click.get_current_context().get_parameter_source(name)
    return source is click.core.ParameterSource.COMMANDLINE


def together(*decorators: Decorator) -> Decorator:
    return lambda function: reduce(lambda f, decorate: decorate(f), reversed(decorators), function)


def under(heading: str, *decorators: Decorator) -> Decorator:
    """Some options, which help lists under a heading."""
    return listed_under(heading, together(*decorators))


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
    "alpha": "Selection, N s, for an allele of fitness 1 + s.",
    "beta": "Mutation, N u, for a rate of u per generation.",
    "beta_back": "Back mutation, N v, if it differs from beta.",
    "dominance": "Dominance h, if it is not 1/2.",
    "relative_size": "The population's size over N, if not 1.",
    "drift": "A model of your own: the mean change of p per N generations, as a polynomial.",
    "variance": "The variance of that change, if not p(1-p).",
}
_settings = option(
    "--set",
    "settings",
    metavar="NAME=VALUE",
    multiple=True,
    help="A value for any other parameter. It may be repeated.",
)


def _model_option(name: str, records: Sequence[presets.Option] = ()) -> Decorator:
    """An option, with its help for one locus and that of each preset's record of it."""
    helps = dict.fromkeys([_ONE_LOCUS.get(name), *(record.help for record in records)])
    usual = "TEXT" if name in ("drift", "variance") else "VALUE"
    metavar = records[0].metavar if records else usual
    text = " ".join(filter(None, helps))
    return option(presets.flag(name), metavar=metavar, help=text, hidden=not text)


def any_model_but(*taken: str, traits: bool = True, **replaced: Decorator) -> Decorator:
    """The options of one locus and of systems, but for names that the command has `taken`.

    Without `traits`, help says nothing of them. The library refuses one, and says what to use.
    """

    def offered(name: str) -> Decorator:
        return replaced.get(name) or _model_option(name, [*presets.takers(name, traits).values()])

    names = [name for name in presets.OPTIONS if name not in (*_ONE_LOCUS, *taken)]
    systems = [name for name, preset in presets.PRESETS.items() if traits or not preset.is_trait]
    system = option(
        "--system",
        metavar="NAME|FILE",
        help=f"One of {', '.join(systems)}; or a TOML or JSON file. Then a list gives a value for "
        "each island, allele or locus, as in --alpha 4,-2.",
    )
    return together(
        under(MODEL, *map(offered, _ONE_LOCUS), _settings),
        under(SYSTEM, system, *map(offered, names)),
        *map(_without_default, replaced),
        as_one_argument("model_options", ModelOptions, [*_ONE_LOCUS, "settings", "system", *names]),
    )


model = under(
    MODEL,
    *map(_model_option, _ONE_LOCUS),
    _settings,
    as_one_argument("model_options", ModelOptions, [*_ONE_LOCUS, "settings"]),
)
any_model = any_model_but()
frequency_model = any_model_but(traits=False)
simulated_model = any_model_but(
    "loci",
    recombination=option(
        "--recombination",
        show_default=False,
        metavar="VALUE",
        default="0.5",
        help="With --system, R = N r, or a list for multilocus. With no --system, the "
        "probability of a crossover between neighbouring loci, by default 0.5.",
    ),
)
demography = under(
    DEMOGRAPHY,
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
        help="An ancient sample, which is a deme as it was at that time, in the file's units.",
    ),
    option("--reference-size", metavar="DIPLOIDS", help="N/2, if not the root's first size."),
    as_one_argument("demography_options", DemographyOptions),
)


def output_to(destination: type[Destination], *, code: bool = True) -> Decorator:
    """The options that say where a result goes. Only a command for formulas writes `code`."""
    # Help leaves code out, but the option lets it past, so that its refusal can say what to use.
    listed = "|".join(name for name in destination.formats if code or name not in CODE)
    text = "By default, that of -o's extension, or else text." + " Code holds only formulas." * code
    name = "In code, the function's name, or a prefix for several."
    return under(
        OUTPUT,
        option(
            "--format", type=click.Choice(destination.formats), metavar=f"[{listed}]", help=text
        ),
        option("--standalone", is_flag=True, help="LaTeX as a whole document."),
        option("--name", metavar="NAME", help=name, hidden=not code),
        option("-o", "--output", metavar="FILE", help="Write here, and not to standard output."),
        as_one_argument("destination", destination),
    )


output = output_to(Destination)
table_output = output_to(Destination, code=False)
plot = under(
    OUTPUT,
    option("--plot", metavar="FILE", help="Also draw the result, as in a .png, .pdf or .svg."),
)
at = under(
    MODEL,
    option(
        "--at",
        metavar="NAME=LIST",
        multiple=True,
        help="Give numbers at these values, a,b,c or start:stop:count. Several make a grid.",
    ),
)
working = under(
    WORKING,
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
expansion = under(  # after a command's own --order
    SERIES,
    option("--parameter", metavar="NAME", default="alpha", help="What to expand in."),
    option("--pade", is_flag=True, help="Give the highest diagonal Padé approximant."),
    option("--numerator", type=int, help="Give the Padé approximant with this degree above."),
    option("--denominator", type=int, help="Give the Padé approximant with this degree below."),
    as_one_argument("expansion", ExpansionOptions),
)
cumulants = option(
    "--cumulants",
    type=int,
    default=2,
    help="How many to give. k1 is the mean frequency, and k2 the mean of p(1-p).",
)
truncation = option(
    "--truncation", type=int, help="The paper's method: set all above this order to 0."
)
basis = option(
    "--basis",
    type=click.Choice(["cumulants", "moments"]),
    default="cumulants",
    help="What the equations are written in, and truncated in.",
)
seed = under(RUNNING, option("--seed", type=int, help="The same seed gives the same numbers."))
workers = under(
    RUNNING, option("--workers", type=int, default=1, help="How many local processes to use.")
)
tolerance = partial(option, "--tolerance", metavar="NUMBER")


def history(more_times: str = "", more_starts: str = "") -> Decorator:
    """The times, the start and the epochs. A command may have more to say of the first two."""
    times = option(
        "--times",
        metavar="LIST",
        required=True,
        help=f"In N generations, as a,b,c or start:stop:count. {more_times}".strip(),
    )
    initial = option(
        "--initial",
        metavar="VALUE",
        default="0",
        help="The starting frequency; a mixture over loci, as 0:0.7,1:0.3; or a system's state, "
        f"as p=0.5,q=0.5. {more_starts}".strip(),
    )
    epochs = option(
        "--epoch",
        "epochs",
        metavar="DURATION[:NAME=VALUE,...]",
        multiple=True,
        help="A duration in N generations, and what differs in it from the model. Repeat it for "
        "each epoch. The last may last for inf.",
    )
    return together(under(HISTORY, times, initial, epochs), cumulants)
