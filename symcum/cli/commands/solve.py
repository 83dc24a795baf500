"""`symcum solve`."""

from collections.abc import Callable

import symcum as sc
from symcum.cli import notations, options
from symcum.cli.demography_options import DemographyOptions
from symcum.cli.destination import Destination
from symcum.cli.model_options import ModelOptions, require_numbers
from symcum.cli.options import command, examples, option
from symcum.cli.presets import flag
from symcum.errors import InputError

_FOR_CUMULANTS = ("cumulants", "sample_size", "truncation", "basis")


@command(
    epilog=examples(
        "solve --alpha -5 --beta 0.01 --initial 0.5 --times 0:10:101 --format csv",
        "solve --beta 0.01 --at alpha=1,5,10 --times 0:50:51 --plot trajectory.png",
        "solve --alpha 5 --beta 0.1 --initial stationary --times 0:2:41 \\\n"
        "      --epoch 0.1:relative-size=0.05 --epoch inf",
        "solve --system two-loci --alpha 2 --beta 0.1 --recombination 1 \\\n"
        "      --of p --of D --initial p=0.5,q=0.5 --times 0:2:5",
        "solve --system two-loci --alpha -2 --beta 1e-9 --recombination 1 --times inf \\\n"
        '      --of "D^2" --over "p(1-p)q(1-q)" --tolerance 1e-4',
        "solve --alpha 0 --beta 1e-6 --demography ooa.yaml --times 0:20000:5 \\\n"
        '      --of "(p_YRI - p_CEU)^2" --over "p_YRI(1-p_CEU) + p_CEU(1-p_YRI)"',
    )
)
@options.history(
    "The long run is inf. With --demography they are before the present, in the file's units.",
    "Or stationary, for the model's equilibrium.",
)
@option(
    "--of",
    metavar="STATISTIC",
    multiple=True,
    help="A polynomial in the variables, whose mean is wanted. It may be repeated. With --system, "
    "the default is each variable.",
)
@option("--over", metavar="STATISTIC", help="Divide each mean by the mean of this one.")
@options.tolerance(help="The accuracy to reach, from 1e-12 to 0.1. A loose one reaches further.")
@option("--sample-size", type=int, help="Also give the probabilities of 0 to N sampled copies.")
@options.truncation
@options.basis
@options.frequency_model
@options.demography
@options.at
@options.plot
@options.table_output
def solve(
    times: str,
    initial: str,
    epochs: tuple[str, ...],
    cumulants: int,
    of: tuple[str, ...],
    over: str | None,
    tolerance: str | None,
    sample_size: int | None,
    truncation: int | None,
    basis: str,
    model_options: ModelOptions,
    demography_options: DemographyOptions,
    at: tuple[str, ...],
    destination: Destination,
) -> None:
    """The cumulants, or the means of statistics, in time.

    For one locus, the column k1 is the mean frequency, and k2 is the mean of p(1-p), which is half
    the heterozygosity. With --of or --system, each statistic's column holds its mean. The error
    columns estimate absolute errors, and copies_j is the probability of j copies in a sample.
    """
    destination.require_table()
    if of or over is not None or model_options.system is not None:
        for name in filter(options.was_given, _FOR_CUMULANTS):
            raise InputError(
                f"{flag(name)} is for the cumulants of one locus, and does not go with --system "
                "or --of; say which means to give with --of"
            )
    grid, history = notations.at_mesh(at), demography_options.read()
    if history is not None and (epochs or options.was_given("initial")):
        raise InputError(
            "--demography gives the epochs and the start; leave out --epoch, --initial"
        )
    free = {*grid, *(() if history is None else ("selfing", "cloning"))}  # the file gives those
    stationary = initial == "stationary"
    start = (
        require_numbers(model_options.model(), grid) if stationary else model_options.start(initial)
    )
    solved: Callable[..., sc.Solution | sc.SystemSolution] = sc.solve
    solution = solved(
        model_options.history(epochs, free),
        notations.float_list(times, "--times"),
        of=of or None,
        over=over,
        initial=start,
        cumulants=cumulants,
        sample_size=sample_size,
        truncation=truncation,
        basis=basis,
        parameters=grid,
        tolerance=tolerance,
        demography=history,
    )
    destination.deliver(solution)
