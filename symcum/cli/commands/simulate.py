"""`symcum simulate` and `symcum check`."""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace

import click

import symcum as sc
from symcum.cli import notations, options
from symcum.cli.destination import Destination
from symcum.cli.help import RUNNING
from symcum.cli.model_options import ModelOptions
from symcum.cli.options import command, examples, option
from symcum.errors import InputError

_SYSTEM_REPLICATES = 1000  # a system has no loci to average over, and 30 would reject little
_FOR_LOCI = {
    "loci": "each replicate is one copy of the system, so raise --replicates",
    "cumulants": "say what to record with --of",
    "method": "its pools are always sampled by their frequencies",
}


@dataclass(frozen=True)
class SimulationOptions:
    """What is to be simulated, but for the model, and where it runs."""

    replicates: int
    times: str
    initial: str
    epochs: tuple[str, ...]
    cumulants: int
    population_size: int
    of: tuple[str, ...]
    loci: int | None
    seed: int | None
    method: str
    workers: int
    scheduler: str | None

    def simulation(self, model_options: ModelOptions) -> "sc.Simulation | sc.SystemSimulation":
        from symcum.simulation.workers import cluster

        if self.initial == "stationary":
            raise InputError(
                "a simulation starts from frequencies; to reach equilibrium, add an epoch"
            )
        model_options, crossover = model_options.without_linkage()
        if model_options.system is None:
            own = self._for_loci(crossover)
        elif self.loci is not None and model_options.takes("loci"):
            model_options = model_options.with_options(loci=str(self.loci))
            own = self._for_system(but="loci")
        else:
            own = self._for_system()
        simulate: Callable[..., sc.Simulation | sc.SystemSimulation] = sc.simulate
        model, start = model_options.history(self.epochs), model_options.start(self.initial)
        times, address = notations.float_list(self.times, "--times"), self.scheduler
        with nullcontext() if address is None else cluster.scheduler(address) as executor:
            return simulate(
                model,
                times,
                population_size=self.population_size,
                replicates=self.replicates,
                seed=self.seed,
                initial=start,
                workers=self.workers,
                executor=executor,
                **own,
            )

    def _for_loci(self, crossover: str) -> dict[str, object]:
        if self.of:
            raise InputError("--of goes with --system; one locus has --cumulants")
        if self.loci is None:
            raise InputError("-L or --loci is required, unless there is a --system")
        given = {name: getattr(self, name) for name in _FOR_LOCI}
        return given | {"recombination": crossover}

    def _for_system(self, but: str = "") -> dict[str, object]:
        for name in (name for name in _FOR_LOCI if name != but and options.was_given(name)):
            raise InputError(f"--{name} does not go with --system: {_FOR_LOCI[name]}")
        return {"of": self.of or None}


_population = options.together(
    options.history(),
    option(
        "-N",
        "--population-size",
        type=int,
        required=True,
        help="The number of haploid genomes; twice that of diploids.",
    ),
    option(
        "-L",
        "--loci",
        type=int,
        help="Loci in a genome, or of --system multilocus or linked-loci. Required where there is "
        "no --system.",
    ),
    option(
        "--of",
        metavar="STATISTIC",
        multiple=True,
        help="With --system, what to record. It may be repeated. By default, each variable.",
    ),
    options.seed,
    option(
        "--method",
        type=click.Choice(["individual", "frequency"]),
        default="individual",
        help="With no --system: whole genomes, or the frequencies at independent loci.",
    ),
    options.workers,
    options.under(
        RUNNING,
        option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
    ),
    options.as_one_argument("asked", SimulationOptions),
    options.simulated_model,
    options.plot,
    options.table_output,
)


@command(
    epilog=examples(
        "simulate --alpha 5 --beta 0.01 -N 200 -L 96 --times 0:4:9 --replicates 20 --seed 1",
        "simulate --system two-loci --alpha 2 --beta 0.1 --recombination 1 -N 200 \\\n"
        '      --of p --of "D^2" --initial p=0.5,q=0.5 --times 0:2:5 --replicates 1000',
        "simulate --system linked-loci -L 1024 --alpha 0.6 --beta 1 -N 100 --times 0:4:5",
    )
)
@option("--replicates", type=int, default=1, help="How many independent populations.")
@_population
def simulate(
    asked: SimulationOptions, model_options: ModelOptions, destination: Destination
) -> None:
    """The cumulants or statistics of a finite population, generation by generation.

    The column k1 is the mean frequency over loci, and k2 the mean of p(1-p). With --system there is
    a column for each statistic. Each is a mean over replicates, beside its standard error. For
    whole genomes, trait_k1, trait_k2, ... are the cumulants of their counts of alleles, per locus.
    """
    destination.require_table()
    destination.deliver(asked.simulation(model_options))


@command(
    epilog=examples(
        "check --alpha 5 --beta 0.01 -N 200 -L 96 --times 0:4:9 --replicates 100 --seed 1",
        "check --system islands --alpha 2 --beta 0.1 --migration 1 -N 500 \\\n"
        "      --times 0:2:5 --replicates 2000 --seed 1",
    )
)
@option(
    "--replicates",
    type=int,
    default=30,
    help=f"How many independent populations; with --system, {_SYSTEM_REPLICATES} unless given.",
)
@option(
    "--level",
    metavar="VALUE",
    default="0.001",
    help="The probability, at most, that a true theory is rejected.",
)
@option(
    "--theory",
    metavar="FILE",
    help="A saved solution or trajectory or, with --system, a saved solution, "
    "expectation or system. By default, solve.",
)
@option("--parameters", metavar="NAME=VALUE", multiple=True, help="For a theory that has them.")
@_population
def check(
    level: str,
    theory: str | None,
    parameters: tuple[str, ...],
    asked: SimulationOptions,
    model_options: ModelOptions,
    destination: Destination,
) -> int:
    """Simulate, and judge the theory by the result.

    Each row is a time and a statistic or a cumulant, of which the first is the mean frequency. The
    bias is what a finite population adds, and z is simulated - theory - bias, in standard errors.
    The exit status is 1 if the theory is rejected.
    """
    from symcum.checking.comparison import conclusion
    from symcum.checking.mean_formulas import MeanTheory
    from symcum.checking.significance import checked_level

    destination.require_table()
    if asked.replicates == 1:
        raise InputError("one replicate has no standard error to judge by; ask for 2 or more")
    if model_options.system is not None and not options.was_given("replicates"):
        asked = replace(asked, replicates=_SYSTEM_REPLICATES)
    risk, values = checked_level(level), notations.assignments(parameters, "--parameters") or None
    loaded = None if theory is None else sc.load(theory)
    if model_options.system is None:
        if not isinstance(loaded, sc.Solution | sc.Trajectory | None):
            raise InputError(
                f"--theory must be a saved result of solve or of a trajectory series: {theory}"
            )
    elif not isinstance(loaded, sc.SystemSolution | sc.System | sc.TraitModel | MeanTheory | None):
        raise InputError(
            "with --system, --theory must be a saved system, or a saved result of solve or of "
            f"expectation for one: {theory}"
        )
    judge: Callable[..., sc.Check | sc.SystemCheck] = sc.check
    result = judge(asked.simulation(model_options), loaded, parameters=values, level=risk)
    destination.deliver(result)
    if destination.output is not None or destination.format != "text":
        with suppress(OSError):  # the status still tells
            click.echo("\n".join(conclusion(result)), err=True)
    return 0 if result else 1
