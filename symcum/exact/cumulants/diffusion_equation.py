"""From the moment equations back to the diffusion equation, as in the paper's last appendix."""

from collections import defaultdict
from dataclasses import dataclass

import sympy as sp

from symcum.algebra.polynomials import lowest_terms, tidy_product
from symcum.evaluation.formula_result import FormulaResult
from symcum.evaluation.grid import Grid
from symcum.models import arguments
from symcum.models.model import Model, describe, locus_generator, p, t
from symcum.output.views import Formula, Formulas

z = sp.Symbol("z")
phi = sp.Function("phi")


@dataclass(frozen=True, eq=False, repr=False)
class DiffusionEquation(FormulaResult):
    """The two partial differential equations that `diffusion_equation` gives.

    Attributes
    ----------
    model : Model
        The model that it was derived from.
    characteristic : sympy.Equality
        d phi/dt for the characteristic function phi(z, t), the mean of exp(i z p).
    forward : sympy.Equality
        d phi/dt for the density phi(p, t).
    """

    model: Model
    characteristic: sp.Equality
    forward: sp.Equality

    def _require_possible(self, grid: Grid) -> None:
        """This is algebra of the generator, which holds whether or not the model is possible."""

    def __view__(self) -> Formulas:
        return Formulas(
            (
                Formula("characteristic", self.characteristic.rhs, self.characteristic.lhs),
                Formula("forward", self.forward.rhs, self.forward.lhs),
            ),
            (
                "Equations for the characteristic function phi(z, t) and the density phi(p, t)",
                describe(self.model),
            ),
            self.model.parameters,
        )


def diffusion_equation(model: Model) -> DiffusionEquation:
    """The equations of the characteristic function and of the density, from those of the moments.

    The first, the preprint's equation D17, is the sum of the moment equations, each times
    (i z)^n / n!. The second, D18, is its inverse Fourier transform. With t in units of N
    generations, that is::

        d phi/dt = -(drift phi)' + (variance phi)''/2

    Parameters
    ----------
    model : Model
        The diffusion. Its drift is the mean change of p, and its variance is genetic drift.

    Returns
    -------
    DiffusionEquation
        The two equations, in `characteristic` and `forward`.

    Raises
    ------
    InputError
        If a parameter is named z or phi.

    Examples
    --------
    >>> from symcum import Model
    >>> diffusion_equation(Model("-p", variance=0)).forward
    Eq(Derivative(phi(p, t), t), p*Derivative(phi(p, t), p) + phi(p, t))
    """
    instead = "its own drift and covariance, or moment_equations; no call writes out its equation"
    model = arguments.formal_model(model, instead)
    arguments.no_clash(model, [z, "phi"])
    iz = sp.Dummy()
    characteristic: dict[int, sp.Expr] = defaultdict(lambda: sp.S.Zero)  # by order of derivative
    forward: dict[int, sp.Expr] = defaultdict(lambda: sp.S.Zero)
    # d mu_n/dt is a sum of terms c n(n-1)...(n-d+1) mu_(n-d+j). Summed over n, the d falling
    # factors shift the factorial and leave (i z)^d, and the j further moments are (-i d/dz)^j.
    for c, (j,), (d,) in locus_generator(model).terms:
        characteristic[j] += c * iz**d
    # The inverse transform takes (i z)^d (-i d/dz)^j to (-d/dp)^d p^j; Leibniz's rule expands it.
    for j, coefficient in characteristic.items():
        for (d,), c in sp.Poly(coefficient, iz).terms():
            for order in range(d + 1):
                forward[order] += (
                    (-1) ** d * c * sp.binomial(d, order) * sp.diff(p**j, p, d - order)
                )
    in_z = {
        j: (-sp.I) ** j * lowest_terms(coefficient).xreplace({iz: sp.I * z})
        for j, coefficient in characteristic.items()
    }
    in_p = {order: lowest_terms(coefficient) for order, coefficient in forward.items()}
    return DiffusionEquation(model, _equation(z, in_z), _equation(p, in_p))


def _equation(x: sp.Symbol, by_order: dict[int, sp.Expr]) -> sp.Equality:
    terms = (tidy_product(c, phi(x, t).diff(x, order)) for order, c in by_order.items())
    return sp.Eq(phi(x, t).diff(t), sp.Add(*terms), evaluate=False)
