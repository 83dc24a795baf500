"""`symcum paper`."""

from symcum.cli import options
from symcum.cli.help import OUTPUT
from symcum.cli.options import command, examples, option


@command(epilog=examples("paper -o figures --quick", "paper -o figures --figure 4"))
@options.under(
    OUTPUT,
    option("-o", "--output", metavar="FOLDER", required=True, help="Where to put everything."),
)
@option("--figure", "figures", type=int, multiple=True, help="Only this one, from 1 to 5.")
@options.seed
@options.workers
@option("--quick", is_flag=True, help="Use fewer replicates, and take about a minute.")
def paper(
    output: str, figures: tuple[int, ...], seed: int | None, workers: int, quick: bool
) -> None:
    """Redraw the paper's figures, and carry its results to higher order."""
    from symcum.paper import reproduce

    reproduce(output, figures=figures, seed=seed, workers=workers, quick=quick)
