"""The command line: arguments in, one library call, a result out.

Nothing here imports SymPy or NumPy until a command runs, so that help comes at once.
"""

import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

import click

import symcum
from symcum.cli.click_extensions import Group
from symcum.cli.commands import COMMANDS
from symcum.errors import InputError, SymcumError


@click.group(
    cls=Group,
    headed=COMMANDS,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="""\b
Examples:
  symcum series --order 8 --format latex
  symcum solve --alpha 5 --beta 0.01 --times 0:10:11
  symcum series --help

Exit status: 0 for success, 1 when a check fails or the accuracy is out of reach, 2 for bad input,
130 on Ctrl-C.""",
)
@click.version_option(symcum.__version__, prog_name="symcum")
def program() -> None:
    """Cumulant dynamics of selection, mutation and genetic drift: exact, numerical and simulated.

    Time is in units of N generations, alpha = N s and beta = N u, for N haploid genomes. The
    cumulant k1 is the mean frequency, and k2 is the mean of p(1-p), half the heterozygosity.
    """


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = _show_warning
        status = _run(arguments)
    try:
        sys.stdout.flush()
    except (OSError, AttributeError):
        # Python would report the lost output again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.exit(status)


def _run(arguments: Sequence[str] | None) -> int:
    try:
        # On Windows click would take the formula n*s for a pattern of file names.
        status = program.main(arguments, "symcum", standalone_mode=False, windows_expand_args=False)
        return int(status or 0)
    except click.ClickException as error:
        error.show()
        return 2
    except (click.Abort, KeyboardInterrupt):
        return _complain("interrupted", 130)
    except InputError as error:
        return _complain(f"error: {error}", 2)
    except SymcumError as error:
        return _complain(f"error: {error}", 1)
    except MemoryError:
        return _complain("error: out of memory; ask for a smaller result", 1)


def _complain(message: str, status: int = 0) -> int:
    with suppress(OSError):
        click.echo(f"symcum: {message}", err=True)
    return status


def _show_warning(message: Warning | str, *where: object, **more: object) -> None:
    _complain(f"warning: {message}")
