"""The layout of help: options under headings, and what the model's parameters need."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from symcum.output.formats import CODE

F = TypeVar("F", bound=Callable[..., Any])

OWN = "What to compute"
HISTORY = "Times and start"
SERIES = "Series"
MODEL = "Model and parameters"
SYSTEM = "Several loci, demes or alleles"
DEMOGRAPHY = "Demography"
WORKING = "Working on the formula, in this order"
RUNNING = "Running"
OUTPUT = "Output"
_HEADINGS = OWN, HISTORY, SERIES, MODEL, SYSTEM, DEMOGRAPHY, WORKING, RUNNING, OUTPUT

_UNITS = "Rates are per N generations, for N haploid genomes."
_SYMBOLIC = "In a formula, a parameter that is given no value stays a symbol."
_NUMERICAL = "Each parameter needs a number"


class HeadedOption(click.Option):
    """An option that help lists under a heading."""

    heading: str | None = None


def listed_under(heading: str, decorate: Callable[[F], F]) -> Callable[[F], F]:
    """A decorator whose options are listed under this heading, unless they have one already."""

    def listing(function: F) -> F:
        before = len(getattr(function, "__click_params__", ()))
        function = decorate(function)
        for option in getattr(function, "__click_params__", ())[before:]:
            option.heading = option.heading or heading
        return function

    return listing


def write_options(command: click.Command, ctx: click.Context, page: click.HelpFormatter) -> None:
    """Write a command's options under their headings."""
    rows: dict[str, list[tuple[str, str]]] = {heading: [] for heading in _HEADINGS}
    for option in command.get_params(ctx):
        if record := option.get_help_record(ctx):
            heading = (option.heading or OWN) if isinstance(option, HeadedOption) else OUTPUT
            rows[heading].append(record)
    for heading in filter(rows.get, rows):
        with page.section(heading):
            if heading == MODEL and any(option.name == "alpha" for option in command.params):
                page.write_text(f"{_UNITS} {_values_needed(command)}")
            page.write_dl(rows[heading], col_max=26)


def _values_needed(command: click.Command) -> str:
    """A command that writes no code gives only numbers, so it can leave no parameter a symbol."""
    options = {option.name: option for option in command.params}
    if any(name in str(options["format"].metavar).strip("[]").split("|") for name in CODE):
        return _SYMBOLIC
    return f"{_NUMERICAL}{', which may come from --at' * ('at' in options)}."
