"""A file for each command, or small family of them. A new command is listed here.

Help loads all of these files. So they reach the library as `sc.name`, or by an import inside a
function, and quote the annotations that name it.
"""

from symcum.cli.commands import (
    eigenvalues,
    eliminate,
    equations,
    evaluate,
    fixation,
    identities,
    long_run,
    paper,
    series,
    simulate,
    solve,
    systems,
)

COMMANDS = {
    "Formulas": (
        systems.expectation,
        systems.moments,
        series.series,
        equations.equations,
        long_run.fixed_point,
        long_run.adiabatic,
        eliminate.eliminate,
        evaluate.evaluate,
    ),
    "Numbers": (
        solve.solve,
        eigenvalues.eigenvalues,
        fixation.fixation,
        fixation.frequency_spectrum,
    ),
    "Simulation": (simulate.simulate, simulate.check),
    "The paper": (equations.coefficients, identities.identities, paper.paper),
}
