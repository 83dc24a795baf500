"""Where symcum's commands differ from click's: counts, repeats, closed pipes and --system."""

import errno
import os
import stat
import sys
import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import click

from symcum import limits
from symcum.cli.help import write_options
from symcum.errors import InputError, brief

# What to use for a system, in place of a command that is for one locus.
_FOR_SYSTEMS = {
    "equations": "symcum moments",
    "fixed-point": "symcum expectation",
    "adiabatic": "symcum series --mode STATISTIC for the slow rate; no command gives its motion",
    "frequency-spectrum": "symcum solve for samples; no command gives them under infinite sites",
    "eigenvalues": "symcum series --mode STATISTIC, or symcum solve",
    "fixation": "symcum expectation or solve for the probability; no command gives the times",
}


class WholeNumber(click.types.IntParamType):
    """An integer, which may be written as 1e4."""

    def convert(
        self, value: object, param: click.Parameter | None, ctx: click.Context | None
    ) -> int:
        count = limits.integer(value)
        if count is None:
            self.fail(f"{brief(value)} is not a valid integer, such as 10000 or 1e4.", param, ctx)
        return count


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_options(self, ctx, formatter)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        self._refuse_system(args)
        *_, given = self.make_parser(ctx).parse_args([*args])
        for option, times in Counter(given).items():
            if times > 1 and isinstance(option, click.Option):
                _warn_of_repeat(option)
        try:
            return super().parse_args(ctx, args)
        except OSError as error:  # from printing the help
            if is_closed_pipe(error):
                ctx.exit()
            raise

    def _refuse_system(self, args: list[str]) -> None:
        own, typed = {option.name for option in self.params}, {a.partition("=")[0] for a in args}
        if "--system" in typed and "drift" in own and "system" not in own:
            other = _FOR_SYSTEMS.get(str(self.name), "symcum expectation, or symcum solve")
            raise InputError(f"{self.name} is for one locus; with --system, use {other}")


class Group(Command, click.Group):
    """The program, whose help lists its commands under headings."""

    def __init__(self, *, headed: Mapping[str, Sequence[click.Command]], **settings: Any) -> None:
        super().__init__(commands=[*chain(*headed.values())], **settings)
        self._headed = headed

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, commands in self._headed.items():
            with formatter.section(heading):
                width = max(map(len, self.commands))
                formatter.write_dl(
                    [(f"{c.name:{width}}", c.get_short_help_str(200)) for c in commands]
                )
        click.Command.format_options(self, ctx, formatter)


def _warn_of_repeat(option: click.Option) -> None:
    if not option.multiple and not option.is_flag:
        name = max(option.opts, key=len)
        advice = f"; for several values write {name} a,b" * (option.metavar in ("LIST", "NAMES"))
        warnings.warn(
            f"{name} is given more than once, and only the last counts{advice}", stacklevel=1
        )


def is_closed_pipe(error: OSError) -> bool:
    """Whether the reader of standard output, such as head, has all that it wants."""
    if error.errno != errno.EINVAL:  # which Windows may raise in place of EPIPE
        return isinstance(error, BrokenPipeError)
    with suppress(OSError, AttributeError):
        return not stat.S_ISREG(os.fstat(sys.stdout.fileno()).st_mode)
    return True
