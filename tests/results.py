"""One small result of each kind that can be saved."""

from functools import cache

import numpy as np
import sympy as sp

import symcum as sc
from symcum.exact.cumulants.coefficient_table import coefficient_table
from symcum.exact.series.pade_approximant import approximant
from tests.demographies import split


@cache
def one_of_each():
    paper, numeric = sc.wright_fisher(), sc.wright_fisher(2, 0.1)
    own = sc.wright_fisher(beta=sp.Symbol("u", positive=True))
    series = sc.eigenvalue_series(paper, 1, 4)
    proof = sc.identities["k_recursion"].prove()
    epochs = [(0.5, paper), (np.inf, sc.wright_fisher(relative_size=2))]
    run = sc.simulate(numeric, [0, 1], population_size=20, loci=10, replicates=3, seed=2**100)
    values = {"alpha": [1, 2], "beta": 0.1}
    pair, absorbing = sc.two_loci(), sc.wright_fisher(beta=0, dominance="h")
    isles = [(0.5, sc.islands(2, [1, -1], 0.1, 1)), (np.inf, sc.islands(2, 0, 0.1, 2))]
    start = {"of": ["p1", "p1 p2"], "initial": {"p1": "1/3"}}
    isles_run = sc.simulate(isles, [0, 1], population_size=30, replicates=3, seed=1, **start)
    fast = sc.eliminate(sc.islands(2, ["alpha", 0]), "m", 1)
    history = sc.demography(split(), symbols={"T": 400}, samples={"old": ("A", 100)})
    return {
        "model": own,
        "coefficients": coefficient_table(3),
        "equations": sc.equations(own, 3),
        "diffusion_equation": sc.diffusion_equation(paper),
        "series": series,
        "pade": approximant(series, None, None),
        "eigenvector": sc.eigenvector_series(paper, 2, 1, 2, side="left"),
        "trajectory": sc.trajectory_series(paper, 1, 1, initial={0: 0.7, 1: 0.3}),
        "fixed_point": sc.fixed_point(paper),
        "slow_mode": sc.adiabatic(paper),
        "system": pair,
        "trait_model": sc.infinite_sites(effects={-1: "1 - f", "1/2": "f"}),
        "demography": history,
        "moment_equations": sc.moment_equations(sc.two_loci(alpha=0, beta=0), "D^2"),
        "expectation": sc.expectation(pair.subs(alpha=0), "D^2", over="p(1-p)q(1-q)"),
        "expectation_series": sc.expectation_series(sc.islands(beta=0), "p1", 1),
        "reduction": fast,
        "quasi_equilibrium": fast.mean("(p1 - p2)^2"),
        "identity": sc.Identity("K(n,2) = 1 - 2^(n-1)"),
        "theorem": sc.identities["evolution"],
        "verdict": sc.Identity("K(n,l) = M(n,l)").check(),
        "proof": proof,
        "step": proof.steps[0],
        "values": sc.evaluate(series, {"alpha": [1, 2], "beta": 0.5}),
        "solution": sc.solve(epochs, [1, np.inf], initial=paper, sample_size=2, parameters=values),
        "spectrum": sc.eigenvalues(sc.wright_fisher(5, 0.01), 3, digits=20, truncation=6),
        "simulation": run,
        "check": sc.check(run),
        "system_solution": sc.solve(
            sc.islands(beta=0.1), [1, np.inf], parameters={"alpha": [0, 1], "m": 1}, **start
        ),
        "system_simulation": isles_run,
        "system_check": sc.check(isles_run),
        "fixation_probability": sc.fixation_probability(absorbing),
        "fixation_series": sc.fixation_series(absorbing, 1, quantity="fixation_time"),
        "fixation": sc.fixation(absorbing, [0, 0.1], parameters={"alpha": [1, 2, 3], "h": 0.2}),
        "frequency_spectrum": sc.frequency_spectrum(absorbing, 4, parameters={"alpha": 1, "h": 0}),
        "strong_selection_series": sc.strong_selection_series(paper, 2, near=1),
        "derived": series.subs(alpha="2 s").diff("s").expand("beta", 1),
        "expression": sc.fixed_point(sc.wright_fisher(dominance=0)).cumulants[0],
        "equality": sc.diffusion_equation(paper).forward,
        "matrix": sc.equations(paper, 2).matrix,
        "list": (series, sc.eigenvalue_series(paper, "k", 0)),
    }
