"""A formula's values at some points: the true ones, and those that its exported code gives."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from flint import fmpq

from symcum.algebra.horner_form import argument_names
from symcum.algebra.names import name_of
from symcum.errors import ConvergenceError
from symcum.output.code import runtime
from symcum.output.code.dialects import PYTHON
from symcum.output.code.statements import FunctionBody
from symcum.programs.balls import InBalls
from symcum.programs.compiler import compiled
from symcum.programs.limiting_values import rounded_values
from symcum.programs.points import Singular

TrialPoint: TypeAlias = Mapping[sp.Symbol, float]
AtPoints: TypeAlias = Callable[[Sequence[TrialPoint]], list[float]]


def true_values(expression: sp.Expr) -> AtPoints:
    """A function that gives the true values, with nan where there is no real one."""
    names = argument_names(expression.free_symbols)
    balls = InBalls(compiled([expression], names))

    def at(point: TrialPoint) -> float:
        exact = {name_of(x): fmpq(*value.as_integer_ratio()) for x, value in point.items()}
        try:
            return rounded_values(balls, [exact[name] for name in names])[0]
        except (Singular, ConvergenceError):
            return math.nan

    return lambda points: list(map(at, points))


def exported_values(expression: sp.Expr) -> AtPoints:
    """A function that runs the exported Python, whose statements are those of the C.

    The code holds only numbers and names of its own, so nothing that a user wrote is compiled.
    """
    arguments = {name_of(x): x for x in expression.free_symbols}
    identifiers = {name: f"x{k}" for k, name in enumerate(arguments)}
    body = FunctionBody(PYTHON, identifiers)
    body.statement("return", body.value(expression))
    head = f"def formula({', '.join(identifiers.values())}):"
    module: dict[str, Any] = {"np": np}
    exec("\n".join([*map(runtime.PYTHON.__getitem__, body.kinds), head, *body.lines]), module)

    @np.errstate(all="ignore")
    def at(points: Sequence[TrialPoint]) -> list[float]:
        columns = (np.array([point[x] for point in points]) for x in arguments.values())
        try:
            return list(map(float, np.broadcast_to(module["formula"](*columns), len(points))))
        except ArithmeticError:  # Python's own floats, in a part that has no argument
            return [math.nan] * len(points)

    return at
