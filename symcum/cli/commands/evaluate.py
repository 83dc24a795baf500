"""`symcum evaluate`."""

import click

import symcum as sc
from symcum.cli import options
from symcum.cli.delivery import deliver_formulas
from symcum.cli.destination import Destination
from symcum.cli.formula_options import FormulaOptions
from symcum.cli.options import command, examples


@command(
    epilog=examples(
        "series --order 20 -o lambda1.json",
        "evaluate lambda1.json --at alpha=1,2 --at beta=0.01",
        "evaluate lambda1.json --expand beta=0:1",
        "evaluate lambda1.json --format latex",
    )
)
@click.argument("file")
@options.working
@options.at
@options.plot
@options.output
def evaluate(
    file: str, work: FormulaOptions, at: tuple[str, ...], destination: Destination
) -> None:
    """A saved result, worked on, at some values or in another format."""
    deliver_formulas(lambda: work.applied(sc.load(file)), at, destination)
