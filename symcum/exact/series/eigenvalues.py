"""The decay rates, which are the eigenvalues of the paper's matrix M, as power series."""

from functools import singledispatch
from typing import Any

import sympy as sp

from symcum import limits, progress
from symcum.algebra.fields.field import E
from symcum.algebra.polynomials import lowest_terms
from symcum.errors import InputError, brief
from symcum.exact.series.eigenbasis import Eigenbasis
from symcum.exact.series.expansion import Expansion
from symcum.exact.series.perturbation import Mode
from symcum.exact.series.series import Series
from symcum.exact.systems.decay_rates import rate_coefficients
from symcum.exact.trait.decay_rates import trait_rates
from symcum.models import arguments
from symcum.models.parameters import Name, constant, expansion_parameter
from symcum.models.systems.description import EveryModel, alphabet_of, outline_of
from symcum.models.systems.possibility import require_possible
from symcum.models.systems.statistics import statistic
from symcum.models.systems.system import System
from symcum.models.traits.model import TraitModel


def eigenvalue_series(
    model: EveryModel, mode: int | str | sp.Expr, order: int, *, parameter: Name = "alpha"
) -> Series:
    """A decay rate, which is an eigenvalue of the paper's matrix M, as a power series.

    The rate is per N generations, and its coefficients come from the preprint's equation B10::

        lambda_mode = c_0 + c_1 parameter + ... + c_order parameter^order

    Parameters
    ----------
    model : Model, System or TraitModel
        The diffusion. Its drift is the mean change, and its variance is genetic drift.
    mode : int, str or sympy.Expr
        Modes count from 1, by the degree of their eigenfunctions at `parameter` = 0. A symbol
        such as "k" gives all modes at once. A System's mode is named by a statistic, such as
        "p + q": an eigenfunction at `parameter` = 0, up to terms of lower degree. So is a
        trait's, such as "K1".
    order : int
        The highest power of `parameter` that is kept.
    parameter : str or sympy.Symbol, default "alpha"
        The parameter to expand in, about 0. There a Model's drift must have degree 1 at most in
        p, and its variance degree 2. A System's moments must close there.

    Returns
    -------
    Series
        The exact `coefficients`, and their sum in `expr`.

    Raises
    ------
    InputError
        If the model has no series in `parameter`, as when two modes have the same rate at 0, or
        if no one formula gives every value of a symbolic mode. For a System, if the statistic
        names no single mode to the order asked.

    Examples
    --------
    >>> import symcum as sc
    >>> sc.eigenvalue_series(sc.wright_fisher(), mode=1, order=2).expr
    2*alpha**2*beta/((2*beta + 1)*(4*beta + 3)) + 2*beta
    >>> sc.eigenvalue_series(sc.islands(beta=0.1, migration=1), mode="p1 + p2", order=2).expr
    3335*alpha**2/23484 + 1/5
    """
    if isinstance(model, System | TraitModel):
        return _of_statistic(model, mode, order, parameter)
    expansion = Expansion(model, parameter, order)
    if isinstance(mode, str | sp.Symbol):
        mode = constant(mode, "mode")
    if isinstance(mode, sp.Symbol):
        rates = _all_modes(expansion, mode)
    else:
        mode = expansion.numbered(mode)
        rates = eigenvalue_coefficients(expansion, expansion.basis(), mode)
    nonzero = expansion.nonzero(mode)
    return Series(
        expansion.model, mode, expansion.order, expansion.parameter, rates, nonzero=nonzero
    )


_rates_of: Any = singledispatch(rate_coefficients)
_rates_of.register(TraitModel, trait_rates)


def _of_statistic(model: System | TraitModel, mode: object, order: int, parameter: Name) -> Series:
    require_possible(model)
    order = limits.whole("order", order, 0, limits.ORDER)
    named = statistic(mode, model, "mode")
    system, variables = outline_of(model), alphabet_of(model, [named]).variables
    if not named.has(*variables):
        raise InputError(
            f"{brief(mode)} names no mode: a {type(model).__name__}'s mode is named by a "
            f"statistic, such as '{' + '.join(map(str, system.variables[:2]))}', and not by a "
            "number"
        )
    parts = [named, *system.drift, *system.covariance]
    symbol = expansion_parameter(parameter, model.parameters, parts)
    rates, nonzero = _rates_of(model, named, order, symbol)
    return Series(model, named, order, symbol, rates, nonzero=nonzero)


def eigenvalue_coefficients(
    expansion: Expansion, basis: Eigenbasis[E], index: int
) -> tuple[sp.Expr, ...]:
    mode = Mode(basis, index, expansion.order, wanted=range(index, index + 1))
    # The work of a term grows about as the fourth power of its order.
    work = [n**4 for n in range(1, expansion.order + 1)]
    for _ in progress.track(mode.eigenvalue(), f"Series to order {expansion.order}", work):
        pass
    return expansion.expressions(basis.field, mode.rates)


def _all_modes(expansion: Expansion, k: sp.Symbol) -> tuple[sp.Expr, ...]:
    arguments.no_clash(expansion.model, [k])
    expansion.require_simple(1)  # if any two modes meet, mode 1 meets one
    basis = expansion.basis([k], origin=k)
    rates = eigenvalue_coefficients(expansion, basis, 0)
    if expansion.mirror is not None:
        # A gap to a degree below 1 is then 0 at some small k, where the formula may have divided
        # 0 by 0. Those modes are worked out one by one, to see whether it holds.
        numbered = expansion.basis()
        for mode in range(1, expansion.mirror + basis.climb * expansion.order + 1):
            own = eigenvalue_coefficients(expansion, numbered, mode)
            for power, (general, right) in enumerate(zip(rates, own, strict=True)):
                value = general.xreplace({k: sp.Integer(mode)})
                if value.has(sp.zoo, sp.nan) or lowest_terms(value - right) != 0:
                    raise InputError(
                        f"no one formula gives every mode of this model: from order {power}, the "
                        f"general one fails for mode {mode}. Give the mode as a number, or keep "
                        "the mutation rates symbolic"
                    )
    return rates
