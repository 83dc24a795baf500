"""The arguments that every call of `solve` has, read once."""

from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

from symcum.algebra.array_types import Floats
from symcum.models import arguments
from symcum.models.arguments import Mixture
from symcum.models.systems import states
from symcum.models.systems.system import AnyModel, System, as_system
from symcum.numeric.epochs import TimesByEpoch
from symcum.numeric.parameter_grid import ParameterValues, answers_on_grid, common_grid

T = TypeVar("T")


class Request:
    """A history of models, its start, the times and the grid of parameters."""

    def __init__(self, model: object, times: object, initial: object, parameters: object) -> None:
        self.times = arguments.times(times)
        epochs = arguments.epochs(model, self.times)
        self.model = model if isinstance(model, AnyModel) else epochs  # as a result keeps it
        self.history: list[AnyModel] = [each for _, each in epochs]
        self.by_epoch = TimesByEpoch([duration for duration, _ in epochs], self.times)
        self.start = _start(initial, self.history[0])
        origin = [self.start] if isinstance(self.start, AnyModel) else []
        self.models = [*dict.fromkeys([*self.history, *origin])]
        self.grid = common_grid((s for each in self.models for s in each.parameters), parameters)

    def answers(
        self,
        width: int,
        pose: Callable[[ParameterValues], T],
        solve: Callable[[T], tuple[Floats, Floats]],
    ) -> tuple[Floats, Floats]:
        """Collect values and errors. `solve` gives a row for each distinct time, as they rise."""
        return answers_on_grid(self.grid, self.by_epoch.order, width, pose, solve)


def _start(initial: object, first: AnyModel) -> dict[str, Fraction] | AnyModel | Mixture:
    if isinstance(initial, AnyModel):
        arguments.alike(initial, "initial", first, "the model")
        return initial
    if isinstance(first, System):
        return states.start(initial, first)
    if isinstance(initial, dict) and any(str(key) == "p" for key in initial):
        initial = states.start(initial, as_system(first))["p"]
    return arguments.mixture(initial)
