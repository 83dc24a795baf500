"""`symcum fixed-point` and `symcum adiabatic`."""

import symcum as sc
from symcum.cli import options
from symcum.cli.delivery import deliver_formulas
from symcum.cli.destination import Destination
from symcum.cli.model_options import ModelOptions
from symcum.cli.options import command, examples, option


@command(
    "fixed-point",
    epilog=examples("fixed-point --truncation 4", "fixed-point --beta 0.1 --at alpha=0:5:6"),
)
@options.cumulants
@options.truncation
@options.basis
@options.model
@options.at
@options.output
def fixed_point(
    cumulants: int,
    truncation: int | None,
    basis: str,
    model_options: ModelOptions,
    at: tuple[str, ...],
    destination: Destination,
) -> None:
    """The cumulants at equilibrium, and Wright's density."""
    deliver_formulas(
        lambda: sc.fixed_point(
            model_options.one_locus(), cumulants=cumulants, truncation=truncation, basis=basis
        ),
        at,
        destination,
    )


@command(epilog=examples("adiabatic", "adiabatic --truncation 8 --format latex"))
@options.cumulants
@options.truncation
@option(
    "--small",
    metavar="NAMES",
    default="beta",
    help="What is kept to first order: a symbol, several with commas, or none.",
)
@options.model
@options.at
@options.output
def adiabatic(
    cumulants: int,
    truncation: int | None,
    small: str,
    model_options: ModelOptions,
    at: tuple[str, ...],
    destination: Destination,
) -> None:
    """The slow mode under weak mutation, with the fast cumulants eliminated.

    It gives the higher cumulants, and the velocity dk1/dt, in terms of the mean frequency k1.
    """
    scaled = None if small.lower() == "none" else [name.strip() for name in small.split(",")]
    deliver_formulas(
        lambda: sc.adiabatic(
            model_options.one_locus(), cumulants=cumulants, truncation=truncation, small=scaled
        ),
        at,
        destination,
    )
