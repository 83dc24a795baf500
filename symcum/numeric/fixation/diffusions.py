"""A model whose ends absorb, at every point of a grid at once."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from symcum.algebra.array_types import Counts, Floats
from symcum.algebra.names import name_of
from symcum.algebra.polynomials import Ring, over_one_denominator, symbols_of, to_rational
from symcum.errors import InputError
from symcum.exact.fixation.absorption import require_absorption
from symcum.exact.long_run.wright_density import at_frequency
from symcum.models.model import Model, coefficients
from symcum.models.parameters import Name, by_name, grid_of
from symcum.numeric.one_locus.diffusion import Diffusion
from symcum.numeric.parameter_grid import ParameterValues, naming, tracked
from symcum.numeric.parametrised import diffusion_at

_LARGEST = fmpq(10**300)  # a larger ratio is infinite, so that no mesh will resolve it


@dataclass(frozen=True)
class Diffusions:
    """Drifts p q selection c and variances p q noise c, where c = exp(log_scale), a row for each.

    A polynomial is the sum of row[k] p^k q^(d-k). This is Bernstein's form, which keeps its
    relative accuracy at both ends.
    """

    selection: Floats
    noise: Floats
    log_scale: Floats

    @classmethod
    def of(cls, model: Model, grid: Mapping[str, Floats]) -> "Diffusions":
        """Make a row for each point, in C order. Each coefficient is rounded only once."""
        drift, variance = (_BernsteinCoefficients(model, f) for f in (model.drift, model.variance))
        rows, log_scale, regular = [], [], set()
        for point in tracked(grid, "Models"):
            a, b = drift.at(point), variance.at(point)
            absorbs = a and b and not (a[0] or a[-1] or b[0] or b[-1])
            if not (absorbs and (min(b[1:-1]) > 0 or tuple(b) in regular)):
                with naming(point):  # the signs of the coefficients do not settle it
                    absorbing_diffusion(model, point)
                regular.add(tuple(b))
            ratios = [c / b[1] for c in (*a[1:-1], *b[1:-1])]
            rows.append([float(c) if abs(c) < _LARGEST else math.inf for c in ratios])
            log_scale.append(math.log(int(b[1].p)) - math.log(int(b[1].q)))
        table = np.reshape(rows, (-1, drift.degree + variance.degree - 2))
        return cls(table[:, : drift.degree - 1], table[:, drift.degree - 1 :], np.array(log_scale))

    def __len__(self) -> int:
        return len(self.log_scale)

    def __getitem__(self, rows: Counts) -> "Diffusions":
        return Diffusions(self.selection[rows], self.noise[rows], self.log_scale[rows])


def bernstein(rows: Floats, p: Floats, q: Floats) -> Floats:
    """Each row's polynomial, with the shape (rows, *that of p)."""
    degree = rows.shape[1] - 1
    basis = np.array([p**k * q ** (degree - k) for k in range(degree + 1)])
    return np.tensordot(rows, basis, 1)


def absorbing_grid(model: Model, parameters: object) -> dict[str, Floats]:
    """The grid. Where a mutation rate has no value, the error says to set it to 0."""
    require_mutation_given(model, by_name(model.parameters, parameters, {}))
    return grid_of(model.parameters, parameters)


def require_mutation_given(model: Model, given: Iterable[Name]) -> None:
    """Refuse a mutation rate that has no value, with the advice to set it to 0."""
    mutation = symbols_of(at_frequency(model.drift, end) for end in (0, 1))
    if not {*map(name_of, given)} >= {*map(name_of, mutation)}:
        require_absorption(model)


class _BernsteinCoefficients:
    """The Bernstein coefficients of a polynomial in p, as functions of the parameters."""

    def __init__(self, model: Model, polynomial: sp.Expr) -> None:
        ring, plain = Ring(model.parameters), coefficients(polynomial)
        self.degree = degree = max(len(plain) - 1, 2)
        above, below = over_one_denominator([*map(ring.ratio, plain)], ring.one)
        sums = (
            sum((c * math.comb(degree - j, k - j) for j, c in enumerate(above[: k + 1])), ring.zero)
            for k in range(degree + 1)
        )
        context = fmpq_mpoly_ctx.get(ring.context.names(), "lex")
        self._below, *self._above = (context.from_dict(f.to_dict()) for f in (below, *sums))
        self._names = [*map(name_of, model.parameters)]

    def at(self, point: ParameterValues) -> list[fmpq]:
        """Empty where the model divides by zero."""
        values = [point[name] for name in self._names] or [fmpq()]
        below = self._below(*values)
        return [f(*values) / below for f in self._above] if below else []


def absorbing_diffusion(model: Model, point: ParameterValues) -> Diffusion:
    """The diffusion at a point. It is refused unless its ends absorb as under genetic drift."""
    diffusion = diffusion_at(model, point)
    if diffusion.regular and not diffusion.gain and not diffusion.loss:
        return diffusion
    require_absorption(model.subs({x: to_rational(point[name_of(x)]) for x in model.parameters}))
    raise InputError(
        "the variance has a multiple zero at an end, where genetic drift is then too weak to "
        "fix or lose an allele in the usual way; fixation_probability, or solve at t = inf, "
        "gives the probability that a locus tends there"
    )
