"""The two ways in which a trait can mutate: at a number of loci, or at infinitely many sites."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import chain

import sympy as sp

from symcum import limits
from symcum.algebra.polynomials import lowest_terms, symbols_of
from symcum.errors import InputError, brief
from symcum.models.parameters import Value, constant, one_symbol_a_name
from symcum.models.parsing.lists import entries
from symcum.models.systems import places
from symcum.models.traits.cumulants import cumulants, order_of
from symcum.models.traits.model import ANY, Effects, TraitModel
from symcum.output.text import text_of

_ROUNDING = 1e-12  # by which shares that are floats, such as three of 1/3, may miss a sum of 1


def linked_loci(
    loci: Value = "L",
    alpha: Value = "alpha",
    beta: Value = "beta",
    *,
    beta_back: Value | None = None,
    relative_size: Value = 1,
) -> TraitModel:
    """The paper's L loci with no recombination, in the cumulants K1, K2, ... of the trait.

    The trait Z counts a genome's alleles 1, and its scaled fitness is alpha Z. Mutation adds to the
    drift of the cumulants' generating function G::

        beta (L - G'(g)) (exp(g) - 1) + beta_back G'(g) (exp(-g) - 1)

    Each argument is a number or symbolic.

    Parameters
    ----------
    loci : value, default "L"
        The number of loci.
    alpha : value, default "alpha"
        N s, for each allele 1.
    beta : value, default "beta"
        N u, for the rate u at which each allele 0 mutates.
    beta_back : value, optional
        The same for each allele 1. It is `beta` unless it is given.
    relative_size : value, default 1
        The population's size over N.

    Returns
    -------
    TraitModel
        Its cumulants are those of the whole trait, and are not divided by L.

    Raises
    ------
    InputError
        If `loci` is a number that is not whole and positive, or a rate is negative.

    Examples
    --------
    >>> import symcum as sc
    >>> sc.expectation_series(linked_loci(beta=1), "K1", 3).coefficients
    (L/2, L/10, 0, -L*(2*L + 25)/9450)
    """
    count = _value(loci, "loci")
    if count.is_Rational:
        limits.whole("loci", count if count.is_Integer else loci, 1, limits.LOCI)
    forward = _rate(beta, "beta")
    back = forward if beta_back is None else _rate(beta_back, "beta_back")
    values = _value(alpha, "alpha"), _size(relative_size), count, forward, back
    rule = one_symbol_a_name(values)
    return TraitModel(*(lowest_terms(x.xreplace(rule)) for x in values))


def infinite_sites(
    alpha: Value = "alpha",
    mutation: Value = "U",
    effects: Value | Mapping[Value, Value] = -1,
    *,
    relative_size: Value = 1,
) -> TraitModel:
    """A genome that never recombines, in which each mutation is new and adds an effect to a trait.

    The scaled fitness is alpha Z, for the trait Z. The default is Muller's ratchet, and positive
    effects give asexual adaptation. Mutations of the effect z add to the drift of the cumulants'
    generating function::

        mutation (mean of exp(g z) - 1)

    The series in alpha appear to have no radius of convergence, and their Padé approximants can
    agree on a wrong value. Compare them with `simulate`.

    Parameters
    ----------
    alpha : value, default "alpha"
        N s, for each unit of the trait.
    mutation : value, default "U"
        N times the expected number of mutations of a genome in a generation.
    effects : value, mapping or "any", default -1
        The effect of every mutation, or each effect with its share of the mutations. With "any",
        the symbols z1, z2, ... in results are the raw moments of the effects.
    relative_size : value, default 1
        The population's size over N.

    Returns
    -------
    TraitModel
        Its K1 has no long-run mean, but its `velocity` has.

    Raises
    ------
    InputError
        If `mutation` or a share is negative, or the shares do not sum to 1.

    Examples
    --------
    >>> import symcum as sc
    >>> model = infinite_sites(effects="any")
    >>> sc.expectation_series(model, model.velocity, 3).coefficients
    (U*z1, U*z2, U*z3/3, -2*U**2*z2**2/3)
    """
    values = _value(alpha, "alpha"), _size(relative_size), _rate(mutation, "mutation")
    unstated = isinstance(effects, str) and effects.strip().lower() == ANY
    pairs = [] if unstated else _pairs(effects)
    if unstated and (taken := [x for x in symbols_of(values) if order_of(x, "z")]):
        raise InputError(f"{taken[0]} is a moment of the effects, so no parameter has that name")
    rule = one_symbol_a_name(chain(values, *pairs))
    selection, size, rate = (lowest_terms(x.xreplace(rule)) for x in values)
    shares = ANY if unstated else _shares([(z.xreplace(rule), x.xreplace(rule)) for z, x in pairs])
    return TraitModel(selection, size, mutation=rate, effects=shares)


def _pairs(effects: object) -> list[tuple[sp.Expr, sp.Expr]]:
    """Each effect that was given, with its share."""
    if hasattr(effects, "items"):  # a mapping, or a Series of pandas
        given = [*effects.items()]
    elif entries(effects, "effects", limits.EFFECTS) is not None:
        raise InputError(
            "effects is one value, 'any', or a mapping from each effect to its share, such as "
            f"{{-1: 0.9, 1: 0.1}}; {brief(effects)} has no shares"
        )
    else:
        given = [(effects, 1)]
    limits.whole("the number of effects", len(given), 1, limits.EFFECTS)
    return [(_value(z, "effects"), _value(share, "a share in effects")) for z, share in given]


def _shares(pairs: list[tuple[sp.Expr, sp.Expr]]) -> Effects:
    """The effects in order, each once and with a share that is not 0."""
    shares: dict[sp.Expr, sp.Expr] = defaultdict(int)
    for effect, share in pairs:
        if share.is_Rational and share < 0:
            raise InputError(f"a share in effects cannot be negative, as {brief(share)} is")
        shares[lowest_terms(effect)] += share
    total = lowest_terms(sp.Add(*shares.values()))
    if not total.is_Rational or abs(total - 1) > _ROUNDING:
        shown = f"{float(total):.15g}" if total.is_Rational else text_of(total)
        raise InputError(f"the shares in effects must sum to 1, and they sum to {shown}")
    ordered = sorted(shares, key=sp.default_sort_key)
    return tuple((z, share) for z in ordered if (share := lowest_terms(shares[z] / total)) != 0)


def _value(value: object, what: str) -> sp.Expr:
    exact = lowest_terms(constant(value, what, cumulants(2)))
    for symbol in symbols_of([exact]):
        if order_of(symbol) or symbol.name in ("Z", "velocity"):
            raise InputError(
                f"{what} is a constant, so it cannot hold {symbol}, which varies with the trait; "
                "use another name"
            )
    return exact


def _rate(value: object, what: str) -> sp.Expr:
    return places.rate(_value(value, what), what, ())


def _size(value: object) -> sp.Expr:
    size = _value(value, "relative_size")
    if size.is_Rational and size <= 0:
        raise InputError(f"relative_size must be above 0, not {brief(value)}")
    return size
