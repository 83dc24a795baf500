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

COMMANDS = (
    series.series,
    equations.equations,
    equations.coefficients,
    identities.identities,
    long_run.fixed_point,
    long_run.adiabatic,
    fixation.fixation,
    fixation.frequency_spectrum,
    systems.moments,
    systems.expectation,
    eliminate.eliminate,
    evaluate.evaluate,
    solve.solve,
    eigenvalues.eigenvalues,
    simulate.simulate,
    simulate.check,
    paper.paper,
)
