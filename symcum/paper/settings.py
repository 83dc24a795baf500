"""How the figures' simulations are run."""

import sys
from dataclasses import dataclass

import numpy as np

import symcum as sc
from symcum import limits
from symcum.algebra.array_types import Floats

DEFAULT_SEED = 2001
_QUICK = 20  # times fewer replicates


@dataclass(frozen=True)
class Settings:
    seed: int
    workers: int
    quick: bool

    @classmethod
    def checked(cls, seed: int | None, workers: int, quick: bool) -> "Settings":
        seed = DEFAULT_SEED if seed is None else limits.seed(seed)
        return cls(seed, limits.whole("workers", workers, 1, limits.WORKERS), bool(quick))

    @property
    def fingerprint(self) -> dict[str, object]:
        """The settings that the output depends on. The number of workers is not one of them."""
        return {"version": sc.__version__, "seed": self.seed, "quick": self.quick}

    def replicates(self, full: int) -> int:
        return max(full // _QUICK, 1) if self.quick else full

    def simulate(
        self,
        alpha: float,
        beta: float,
        times: Floats,
        *,
        population_size: int,
        loci: int,
        replicates: int,
        initial: int = 0,
    ) -> sc.Simulation:
        """Simulate the paper's population, with free recombination and its own random stream."""
        replicates = self.replicates(replicates)
        run = f"alpha = {alpha}, beta = {beta}, N = {population_size}, L = {loci}, from {initial}"
        say(f"  {replicates} x ({run})")
        stream = np.random.SeedSequence(self.seed, spawn_key=tuple(run.encode()))
        return sc.simulate(
            sc.wright_fisher(alpha, beta),
            times,
            population_size=population_size,
            loci=loci,
            replicates=replicates,
            initial=initial,
            seed=int(stream.generate_state(1, np.uint64)[0]),
            workers=self.workers,
        )


def say(message: str) -> None:
    if sys.stderr is not None:
        print(message, file=sys.stderr, flush=True)
