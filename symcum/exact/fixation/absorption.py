"""What fixation asks of a model: both ends absorb, and nothing between them stops a locus."""

from symcum.errors import InputError
from symcum.evaluation.grid import Grid, samples_of
from symcum.exact.long_run.wright_density import (
    absorbs,
    fault_of_variance_at_ends,
    fault_of_variance_inside,
)
from symcum.models.model import Model
from symcum.models.systems.possibility import require_possible_at


def require_absorption(model: Model) -> None:
    """Refuse a model that fails, whatever values its parameters have."""
    if reason := fault_of_variance_at_ends(model) or fault_of_variance_inside(model):
        raise InputError(
            "fixation needs a variance that is 0 at both ends and positive between them, as "
            f"p(1-p) is, but in this model {reason}; solve at t = inf gives where loci end"
        )
    for end in 0, 1:
        if not absorbs(model, end):
            raise InputError(
                f"p = {end} does not absorb, since mutation moves a locus away from it; "
                "set beta = 0, and any other mutation rate too"
            )


def require_absorption_on(model: Model, grid: Grid) -> None:
    """Refuse a model that fails at a sample of the values that a grid gives its parameters."""
    for where in samples_of(grid, model.parameters):
        require_absorption(model.subs(where))
    require_possible_at(model, grid)
