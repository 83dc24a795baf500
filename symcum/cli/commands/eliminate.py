"""`symcum eliminate`."""

from typing import Any

import symcum as sc
from symcum.cli import notations, options
from symcum.cli.delivery import deliver_formulas
from symcum.cli.destination import Destination
from symcum.cli.formula_options import FormulaOptions
from symcum.cli.model_options import ModelOptions
from symcum.cli.options import command, examples, option


@command(
    epilog=examples(
        "eliminate --system two-loci --epistasis e --fast R --order 1 --of D",
        "eliminate --system islands --alpha a,b --beta 0 --fast m --order 1 --format latex",
    )
)
@option("--fast", metavar="PARAMETER", required=True, help="The rate that is large, such as R.")
@option("--order", type=int, default=0, help="The highest power of 1/fast.")
@option(
    "--slow",
    metavar="NAME=POLYNOMIAL",
    multiple=True,
    help="A slow variable, as in z=p1+p2. Repeat it for each. By default they are found.",
)
@option("--of", metavar="STATISTIC", help="Give the quasi-equilibrium value of this instead.")
@options.frequency_model
@options.working
@options.at
@options.plot
@options.output
def eliminate(
    fast: str,
    order: int,
    slow: tuple[str, ...],
    of: str | None,
    model_options: ModelOptions,
    work: FormulaOptions,
    at: tuple[str, ...],
    destination: Destination,
) -> None:
    """The smaller model that is left when a process is fast, in powers of 1/fast.

    It is given by the mean change a, and the covariance b, of its slow variables.
    """
    named = notations.assignments(slow, "--slow") or None

    def compute() -> object:
        model: Any = model_options.model()  # the library refuses a trait
        reduction = sc.eliminate(model, fast, order, slow=named)
        return work.applied(reduction if of is None else reduction.mean(of))

    deliver_formulas(compute, at, destination)
