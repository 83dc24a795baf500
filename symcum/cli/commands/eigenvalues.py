"""`symcum eigenvalues`."""

from typing import Any

import symcum as sc
from symcum.cli import notations, options
from symcum.cli.destination import Destination
from symcum.cli.model_options import ModelOptions, require_numbers
from symcum.cli.options import command, examples, option


@command(
    epilog=examples(
        "eigenvalues --alpha 10 --beta 1e-9 --digits 30",
        "eigenvalues --beta 0.1 --at alpha=0:10:21 --count 2 --plot rates.png",
        "eigenvalues --system two-loci --alpha 2 --beta 0.1 --recombination 1 -n 3 \\\n"
        "      --tolerance 1e-6",
    )
)
@option("--count", "-n", type=int, default=4, help="How many, from the slowest.")
@option("--digits", type=int, help="Give so many digits, where floats hold too few.")
@options.tolerance(help="The relative accuracy to reach, from 1e-12 to 0.1.")
@options.truncation
@options.basis
@options.any_model_but("count", traits=False)
@options.at
@options.plot
@options.table_output
def eigenvalues(
    count: int,
    digits: int | None,
    tolerance: str | None,
    truncation: int | None,
    basis: str,
    model_options: ModelOptions,
    at: tuple[str, ...],
    destination: Destination,
) -> None:
    """The slowest decay rates, as numbers.

    A mode decays as exp(-eigenvalue t), with t in N generations. The column error estimates each
    rate's absolute error.
    """
    destination.require_table()
    grid = notations.at_mesh(at)
    model: Any = require_numbers(model_options.model(), grid)  # the library refuses a trait
    destination.deliver(
        sc.eigenvalues(
            model,
            count,
            digits=digits,
            truncation=truncation,
            basis=basis,
            parameters=grid,
            tolerance=tolerance,
        )
    )
