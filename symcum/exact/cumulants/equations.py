"""The equations of motion of the cumulants or the moments: the preprint's equations 12 and D2."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import lcm, perm
from operator import neg
from typing import NamedTuple

import sympy as sp
from flint import fmpq_poly, fmpz_mpoly

from symcum import limits, progress
from symcum.algebra.polynomials import Ring, over_one_denominator, tidy_product
from symcum.algebra.unevaluated import total
from symcum.evaluation.formula_result import FormulaResult
from symcum.evaluation.grid import Grid
from symcum.exact.cumulants.generating_function import cumulant_rates
from symcum.models import arguments
from symcum.models.model import Model, describe, locus_generator, t
from symcum.output.legends import cumulant_legend
from symcum.output.views import Formula, Formulas


class RightHandSide(NamedTuple):
    """One equation over a denominator: numerator m multiplies variable m, and 0 stands alone."""

    numerators: list[fmpz_mpoly]
    denominator: fmpz_mpoly


@dataclass(frozen=True, eq=False, repr=False)
class Equations(FormulaResult):
    """The first n equations of dk/dt = -M k + d, as `equations` gives them.

    Attributes
    ----------
    model : Model
        The model that it was derived from.
    n : int
        The number of equations.
    basis : str
        "cumulants" or "moments".
    variables : tuple of sympy.Symbol
        k1, k2, ... or mu1, mu2, ..., as far as the last equation reaches, which may be past n.
    rhs : tuple of sympy.Expr
        The right-hand sides, untruncated, per N generations.
    matrix : sympy.ImmutableMatrix
        M, cut to n by n.
    source : sympy.ImmutableMatrix
        d, a column of n.
    """

    model: Model
    n: int
    basis: str
    variables: tuple[sp.Symbol, ...]
    rhs: tuple[sp.Expr, ...]

    @property
    def matrix(self) -> sp.ImmutableMatrix:
        """The matrix M of the equations, cut to n rows and columns."""
        return self._augmented[:, 1:]

    @property
    def source(self) -> sp.ImmutableMatrix:
        """The constant terms d of the equations, as a column."""
        return self._augmented[:, 0]

    @cached_property
    def _augmented(self) -> sp.ImmutableMatrix:
        ring = Ring(self.model.parameters)
        return sp.ImmutableMatrix(
            [
                [_quotient(ring, entry, denominator) for entry in (d, *map(neg, factors[: self.n]))]
                for (d, *factors), denominator in right_hand_sides(
                    self.model, self.n, self.basis, ring
                )
            ]
        )

    def _require_possible(self, grid: Grid) -> None:
        """This is algebra of the generator, which holds whether or not the model is possible."""

    def __view__(self) -> Formulas:
        legend = [cumulant_legend(len(self.variables))] * (self.basis == "cumulants")
        return Formulas(
            tuple(
                Formula(f"d{variable}_dt", side, sp.Derivative(variable, t))
                for variable, side in zip(self.variables[: self.n], self.rhs, strict=True)
            ),
            (f"Equations of motion of the {self.basis}", describe(self.model), *legend),
            (*self.model.parameters, *self.variables),
        )


def equations(model: Model, n: int, *, basis: str = "cumulants") -> Equations:
    """The first n equations of motion of the cumulants, or of the moments.

    With t in units of N generations, they are the preprint's equation 12, for any model::

        dk_n/dt = E[drift K_n' + variance K_n''/2],   that is,   dk/dt = -M k + d

    Parameters
    ----------
    model : Model
        The diffusion. Its drift is the mean change of p, and its variance is genetic drift.
    n : int
        The number of equations.
    basis : {"cumulants", "moments"}, default "cumulants"
        For the moments, p^n stands for K_n.

    Returns
    -------
    Equations
        The right-hand sides in `rhs`, M in `matrix` and d in `source`.

    Raises
    ------
    InputError
        If n is out of range, or a parameter has the name of a variable, such as k1.

    Examples
    --------
    >>> from symcum import wright_fisher
    >>> system = equations(wright_fisher(), 2)
    >>> system.rhs[0]
    alpha*k2 - 2*beta*k1 + beta
    >>> system.matrix.tolist()
    [[2*beta, -alpha], [0, 4*beta + 1]]
    """
    model = arguments.formal_model(model, "moment_equations")
    n = limits.whole("n", n, 1, limits.EQUATIONS)
    basis = arguments.choice("basis", basis, arguments.BASES)
    names = variables(n + max(locus_generator(model).rise, 0), basis)
    arguments.no_clash(model, names)
    ring = Ring(model.parameters)
    rhs = []
    for numerators, denominator in right_hand_sides(model, n, basis, ring):
        constant, *factors = (_quotient(ring, entry, denominator) for entry in numerators)
        terms = [tidy_product(factor, name) for factor, name in zip(factors, names, strict=True)]
        rhs.append(total(term for term in (*sp.Add.make_args(constant), *terms) if term != 0))
    return Equations(model, n, basis, names, tuple(rhs))


def variables(count: int, basis: str = "cumulants") -> tuple[sp.Symbol, ...]:
    """The symbols k1, k2, ... of the cumulants, or mu1, mu2, ... of the moments."""
    stem = "k" if basis == "cumulants" else "mu"
    return tuple(sp.Symbol(f"{stem}{n}") for n in range(1, count + 1))


def cumulant_labels(model: Model, count: int) -> list[str]:
    """What to call the values of k1, k2, ..., so that none is taken for a parameter."""
    names = [variable.name for variable in variables(count)]
    taken = any(symbol.name in names for symbol in model.parameters)
    return [f"{name}_star" for name in names] if taken else names


def right_hand_sides(model: Model, count: int, basis: str, ring: Ring) -> Iterator[RightHandSide]:
    """The first `count` right-hand sides, each as far as the last of them reaches."""
    generator = locus_generator(model)
    terms = generator.terms
    constants, common = over_one_denominator([ring.ratio(c) for c, _, _ in terms], ring.one)
    rates = cumulant_rates if basis == "cumulants" else _moment_rates
    streams = [rates(power, derivative, count) for _, (power,), (derivative,) in terms]
    width = count + max(generator.rise, 0) + 1
    for _ in progress.track(range(count), "Deriving equations"):
        parts = [next(stream) for stream in streams]
        scale = lcm(*(int(part.denom()) for part in parts))
        numerators = [ring.zero] * width
        for constant, part in zip(constants, parts, strict=True):
            for m, number in enumerate((part * scale).numer().coeffs()):
                if number:
                    numerators[m] = numerators[m] + constant * number
        yield RightHandSide(numerators, common * scale)


def _moment_rates(power: int, derivative: int, count: int) -> Iterator[fmpq_poly]:
    """The polynomials p^power (d/dp)^derivative p^n, for n = 1 to `count`."""
    for n in range(1, count + 1):
        yield fmpq_poly([0] * (n + power - derivative) + [perm(n, derivative)])


def _quotient(ring: Ring, numerator: fmpz_mpoly, denominator: fmpz_mpoly) -> sp.Expr:
    return sp.S.Zero if numerator.is_zero() else ring.quotient(numerator, denominator)
