"""Selection, mutation and genetic drift: exact formulas, converged numbers and simulations.

Quick start
-----------
Time is in N generations, and alpha = N s and beta = N u, for N haploid genomes. A parameter that
is given no value stays a symbol. The cumulant k1 is the mean frequency of the allele, and k2 is
the mean of p(1-p), which is half the heterozygosity.

>>> import symcum as sc
>>> sc.expectation(sc.wright_fisher(alpha=0), "2p(1-p)").expr  # heterozygosity, as a formula
2*beta/(4*beta + 1)
>>> model = sc.wright_fisher(alpha=2, beta=0.1)
>>> solution = sc.solve(model, [0, 1, 5], initial=0.1)  # k1 and k2 at three times
>>> solution.cumulants[:, 0].round(3).tolist()
[0.1, 0.364, 0.8]
>>> run = sc.simulate(model, [0, 1, 5], initial=0.1, population_size=100, loci=200,
...                   replicates=10, method="frequency", seed=1)
>>> sc.check(run, solution).holds
True

Every result prints. See ``help(sc.solve)``, and so on, for each call's arguments and an example.

Which call?
-----------
How do I state a model?
    One locus: `wright_fisher`, or `Model` for your own. Several loci, demes or alleles: `two_loci`,
    `multilocus`, `islands`, `subdivide`, `alleles`, or `System`. A trait of linked loci:
    `linked_loci`, `infinite_sites`. A history of demes, from a Demes file: `demography`.
What is the heterozygosity, F_ST, linkage disequilibrium, or any other mean?
    `expectation` gives a formula without selection, `expectation_series` one under weak selection,
    and `solve` numbers. With ``over=`` they give a ratio of means, such as sigma_d^2 for r^2.
How does the frequency change in time, and where does it settle?
    `solve`, `trajectory_series`, `fixed_point`. The equations: `equations`, `moment_equations`.
How fast is equilibrium reached?
    `eigenvalues` in numbers; `eigenvalue_series` and `strong_selection_series` as formulas.
Will an allele fix, and when?
    `fixation` in numbers; `fixation_probability` and `fixation_series` as formulas.
What is the site frequency spectrum (SFS)?
    `frequency_spectrum`, at equilibrium or under a demography.
What if recombination or migration is fast, or mutation is rare?
    `eliminate`, `adiabatic`.
Does the theory hold in a finite population?
    `simulate`, and then `check`.
How do I use a result?
    `plot`, `latex`, `export`, `save` and `load`; `evaluate` or `lambdify` for a formula's numbers.

The names in `__all__` and the module `symcum.strategies` are public; all else is private.

The theory is Rattray and Shapiro's. Docstrings cite the equations of their preprint,
https://arxiv.org/abs/adap-org/9907009, by number.
"""

import lazy_loader

from symcum import pickles

__version__ = "0.1.0"

# __init__.pyi lists the names. Each is imported on first use, so that the command line starts
# without waiting for SymPy.
__getattr__, _, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__.remove("strategies")  # it needs Hypothesis, which `import *` should not


def __dir__() -> list[str]:
    """`help` and completion get every name here, so `strategies` is listed only once imported."""
    return [*__all__, *{"strategies"} & globals().keys()]


pickles.stand_in_for_former_modules()
