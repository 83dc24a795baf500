"""The numbers that the formula of a mean gives at the parameters of a check.

A long-run formula holds where nothing that its derivation divided by is 0. Elsewhere it may give
only a limit: between islands the mean of p1 is 1/2 at every m above 0, and at m = 0 it is the
start. So there the mean is derived again. It is not everywhere, since the formula is what is on
trial.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import TypeAlias

import numpy as np
import sympy as sp

from symcum.algebra.array_types import Floats
from symcum.algebra.names import name_of
from symcum.exact.series.pade_approximant import PadeApproximant, approximant
from symcum.exact.systems.expectation import expectation, expectation_series
from symcum.exact.systems.mean_results import ExpectationSeries, MeanResult, model_of
from symcum.kernels.kernel import lambdify
from symcum.models.systems.possibility import require_possible_at

MeanTheory: TypeAlias = MeanResult | PadeApproximant


def values_at(
    theory: MeanTheory, mean: MeanResult, values: Mapping[str, float], times: Floats
) -> Floats:
    """The values of `theory`, which is `mean` or its approximant, at these parameters and start."""
    require_possible_at(model_of(mean), {name: np.array(x) for name, x in values.items()})
    numbers = {
        x: _exact(values[name_of(x)])
        for x in model_of(mean).parameters
        if math.isfinite(values[name_of(x)])
    }
    # A result that an earlier symcum saved does not say what it divided by.
    if mean.nonzero is None or any(f.xreplace(numbers).expand() == 0 for f in mean.nonzero):
        theory = _derived_again(theory, mean, numbers)
    kernel = lambdify(theory)
    given = {**values, **{name_of(t): times for t in mean.time.free_symbols}}
    return np.broadcast_to(kernel(**{name: given[name] for name in kernel.arguments}), times.shape)


def _derived_again(
    theory: MeanTheory, mean: MeanResult, numbers: Mapping[sp.Symbol, sp.Rational]
) -> MeanTheory:
    """The same kind of result, for the model with these numbers in it."""
    if isinstance(mean, ExpectationSeries) and numbers.get(mean.parameter) != 0:
        others = {x: value for x, value in numbers.items() if x != mean.parameter}
        model = model_of(mean).subs(others)
        if mean.parameter in model.parameters:
            series = expectation_series(
                model, mean.of, mean.order, over=mean.over, parameter=mean.parameter, time=mean.time
            )
            if isinstance(theory, PadeApproximant):
                return approximant(series, theory.numerator, theory.denominator)
            return series
    # Where a series has nothing left to expand in, the moments close.
    return expectation(model_of(mean).subs(numbers), mean.of, over=mean.over, time=mean.time)


def _exact(value: float) -> sp.Rational:
    """The number that was meant by a float: a simple fraction such as 1/3, or else its decimal."""
    simple = Fraction(value).limit_denominator(1000)
    return sp.Rational(simple if float(simple) == value else repr(value))
