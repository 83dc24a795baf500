"""A model set up for perturbation theory in one parameter, or the reason why it cannot be."""

from collections.abc import Callable, Sequence
from math import inf

import sympy as sp

from symcum import limits
from symcum.algebra import names
from symcum.algebra.fields.factored import Factored, FactoredField
from symcum.algebra.fields.field import E, Field
from symcum.algebra.polynomials import lowest_terms, symbols_of
from symcum.errors import InputError
from symcum.exact.nonzero import Divisors
from symcum.exact.series.eigenbasis import Eigenbasis
from symcum.models import arguments
from symcum.models.model import Model, coefficients, locus_generator, p
from symcum.models.parameters import Name, expansion_parameter
from symcum.models.systems.system import as_system

_INSTEAD = "eigenvalues and solve give numbers for any model"


class Expansion:
    """A model in powers of one of its parameters, up to `order`."""

    def __init__(self, model: Model, parameter: Name, order: int) -> None:
        self.model = arguments.formal_model(model)
        self.order = limits.whole("order", order, 0, limits.ORDER)
        parts = self.model.drift, self.model.variance
        self.parameter = expansion_parameter(parameter, self.model.parameters, parts)
        self.unperturbed = self._at_zero()
        drift = [*coefficients(self.unperturbed.drift), 0, 0]
        variance = [*coefficients(self.unperturbed.variance), 0, 0, 0]
        # The unperturbed rates are -n (slope + (n - 1) curvature / 2). So those of modes i and j
        # are equal exactly when i + j = mirror.
        slope, curvature = sp.S(drift[1]), sp.S(variance[2])
        self._slope, self._curvature = slope, curvature
        if slope == 0 and curvature == 0:
            raise self._degenerate("every mode has the rate 0")
        mirror = lowest_terms(1 - 2 * slope / curvature) if curvature != 0 else sp.nan
        self.mirror = int(mirror) if mirror.is_Integer else None
        # Modes that meet have no eigenbasis. The others' series are continuous in the slope, so
        # it is nudged by a symbol, which is set to 0 in the results.
        self._nudge = sp.Symbol("_" * (1 + max(len(s.name) for s in self.model.parameters)))
        self._nudged = self.mirror is not None and self.mirror >= 3

    def _at_zero(self) -> Model:
        name = self.parameter
        model = self.model.subs({name: 0})
        for part, polynomial, most in ("drift", model.drift, 1), ("variance", model.variance, 2):
            if (degree := len(coefficients(polynomial)) - 1) > most:
                raise InputError(
                    f"at {name} = 0 the system is not triangular: the {part} still has degree "
                    f"{degree} in p, and a series needs {most} at most. Expand in a parameter that "
                    f"multiplies all of the higher powers; {_INSTEAD}"
                )
        return model

    def numbered(self, mode: object) -> int:
        """The number of a mode that has a series."""
        index = limits.whole("mode", mode, 1, limits.MODE)
        self.require_simple(index)
        return index

    def require_simple(self, mode: int) -> None:
        """Refuse a mode whose unperturbed rate is shared."""
        if self.mirror is not None and (twin := self.mirror - mode) >= 1 and twin != mode:
            raise self._degenerate(f"modes {mode} and {twin} have the same rate")

    def nonzero(self, mode: int | sp.Symbol, components: int = 0) -> tuple[sp.Expr, ...]:
        """What must not be 0, if a mode's rate is to differ from each that could change it.

        Those are the rates within twice the order's reach, and of some components of its vector.
        """
        reach = 2 * self.order * max(locus_generator(self.model).rise, 1) + components
        if not reach or len(self.model.parameters) == 1:
            return ()
        symbols = symbols_of([*self.model.parameters, sp.S(mode)])
        divisors = Divisors(as_system(self.model), symbols, self.parameter)

        def gap(total: sp.Expr | int) -> sp.Expr:
            """The gap between two modes whose numbers have this sum, over their difference."""
            return self._slope + (total - 1) * self._curvature / 2

        lowest = 1 - mode if isinstance(mode, int) else -reach
        totals = [2 * mode + step for step in range(lowest, reach + 1) if step]
        if divisors.have_one_sign(gap(3), self._curvature):  # then all gaps close together
            totals = [4]
        for total in totals:
            divisors.add(gap(total))
        return divisors.nonzero()

    def _degenerate(self, how: str) -> InputError:
        return InputError(
            f"the model is degenerate at {self.parameter} = 0: {how}, so two diagonal entries meet "
            f"and there is no power series. Keep the other parameters symbolic; {_INSTEAD}"
        )

    def basis(
        self, extra: Sequence[sp.Symbol] = (), origin: sp.Expr | int = 0
    ) -> Eigenbasis[Factored]:
        """The eigenbasis, over the rational functions of the other parameters and of `extra`."""
        return self.basis_over(FactoredField, extra, origin)

    def basis_over(
        self,
        field_of: Callable[[Sequence[sp.Symbol]], Field[E]],
        extra: Sequence[sp.Symbol] = (),
        origin: sp.Expr | int = 0,
    ) -> Eigenbasis[E]:
        """The eigenbasis over any implementation of the rational functions of those symbols."""
        model = self.model
        if self._nudged:
            model = Model(model.drift - self._nudge * p, model.variance)
        symbols = {*model.parameters, *extra} - {self.parameter}
        field = field_of(sorted(symbols, key=names.alphabetical))
        generator, fall = locus_generator(model), _proven_fall(model, self.parameter)
        return Eigenbasis(
            generator, self.parameter, self.order, field, lowest=1, fall=fall, origin=origin
        )

    def expressions(self, field: Field[E], series: Sequence[E]) -> tuple[sp.Expr, ...]:
        """The coefficients of a series, in SymPy."""
        results = map(field.expression, series)
        if self._nudged:
            return tuple(lowest_terms(c.xreplace({self._nudge: sp.S.Zero})) for c in results)
        return tuple(results)


def _proven_fall(model: Model, parameter: sp.Symbol) -> float:
    """How far below P_n the perturbation can reach, if a theorem bounds it; else infinity.

    The P_n are orthogonal for a weight w with (b w)' = 2 a w, where a and b are the unperturbed
    drift and variance. Integrating by parts, the adjoint of q b^d (d/dp)^d takes polynomials to
    polynomials and raises degrees by at most deg q + d. So the operator itself lowers the index by
    no more. Selection has this form. A change in a mutation rate or in the size does not, and its
    columns are computed all the way down.
    """
    unperturbed = model.variance.xreplace({parameter: sp.S.Zero})
    if unperturbed == 0:
        return inf
    fall = 0
    for derivative, polynomial in (1, model.drift), (2, model.variance):
        change = polynomial - polynomial.xreplace({parameter: sp.S.Zero})
        if (q := polynomial_quotient(change, unperturbed**derivative)) is None:
            return inf
        if q != 0:
            fall = max(fall, len(coefficients(q)) - 1 + derivative)
    return fall


def polynomial_quotient(numerator: sp.Expr, denominator: sp.Expr) -> sp.Expr | None:
    """The quotient of two polynomials in p, or None if it is not a polynomial."""
    quotient = lowest_terms(numerator / denominator)
    return None if quotient.as_numer_denom()[1].has(p) else quotient
