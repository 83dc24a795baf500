"""`symcum equations` and `symcum coefficients`."""

import symcum as sc
from symcum.cli import options
from symcum.cli.destination import Destination
from symcum.cli.model_options import ModelOptions
from symcum.cli.options import command, examples, option
from symcum.errors import InputError


@command(
    epilog=examples(
        "equations -n 6 --basis moments",
        "equations -n 4 --matrix --format latex",
        "equations --pde --dominance h",
    )
)
@option("-n", type=int, default=4, help="How many equations.")
@options.basis
@option("--matrix", is_flag=True, help="Give M and d of dk/dt = -M k + d.")
@option("--pde", is_flag=True, help="Give the diffusion equation and its Fourier transform.")
@options.model
@options.output
def equations(
    n: int,
    basis: str,
    matrix: bool,
    pde: bool,
    model_options: ModelOptions,
    destination: Destination,
) -> None:
    """The equations of motion of the cumulants, the moments or the density.

    The cumulant k1 is the mean frequency, and k2 the mean of p(1-p). Time is in N generations.
    """
    from symcum.output.result import view
    from symcum.output.views import Formula, Formulas

    if pde:
        if any(map(options.was_given, ("n", "basis", "matrix"))):
            raise InputError(
                "--pde gives two fixed equations, and takes no -n, --basis or --matrix"
            )
        destination.write(sc.diffusion_equation(model_options.one_locus()))
        return
    system = sc.equations(model_options.one_locus(), n, basis=basis)
    if matrix and destination.format != "json":
        items = Formula("M", system.matrix), Formula("d", system.source)
        destination.write(Formulas(items, view(system).notes, system.model.parameters))
    else:
        destination.write(system)


@command(epilog=examples("coefficients -n 8", "coefficients --format latex"))
@option("-n", type=int, default=6, help="How many rows.")
@options.output
def coefficients(n: int, destination: Destination) -> None:
    """The K and M coefficients, between cumulants and powers of p."""
    from symcum.exact.cumulants.coefficient_table import coefficient_table

    destination.write(coefficient_table(n))
