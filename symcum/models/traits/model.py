"""A trait that never recombines, and the drift and covariance of its cumulants."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, Self, TypeAlias

import sympy as sp

from symcum import limits
from symcum.algebra.polynomials import lowest_terms, symbols_of
from symcum.errors import InputError
from symcum.models import parameters
from symcum.models.parameters import ByName, Value
from symcum.models.standard_form import collected
from symcum.models.traits import generating_function as gf
from symcum.models.traits.cumulants import cumulants
from symcum.output.result import Result, fields_of
from symcum.output.text import sentence
from symcum.output.views import Formula, Formulas

Effects: TypeAlias = tuple[tuple[sp.Expr, sp.Expr], ...]  # (an effect, its share of mutations)

ANY = "any"


@dataclass(frozen=True, eq=False, repr=False)
class TraitModel(Result):
    """A population of genomes that never recombine, with a trait Z and the fitness alpha Z.

    `linked_loci` and `infinite_sites` make one. Its variables K1, K2, ... are the cumulants of Z in
    the population, and are not divided by the number of loci. With G(g) for their generating
    function, n for the relative size, and time in units of N generations::

        drift of G(g)              alpha (G'(g) - G'(0)) + mutation - C(g, g)/2
        covariance of G(g), G(h)   C(g, h) = (exp(G(g + h) - G(g) - G(h)) - 1)/n

    The drift is the mean change, and genetic drift is in the covariance.

    Attributes
    ----------
    alpha : Expr
        N s, for each unit of the trait.
    relative_size : Expr
        The size of the population over N.
    loci, beta, beta_back : Expr or None
        The arguments of `linked_loci`. They are None under infinite sites.
    mutation : Expr or None
        The scaled rate at which a genome mutates under infinite sites.
    effects : tuple of (Expr, Expr), "any" or None
        Each effect of those mutations, with its share of them.
    parameters : tuple of Symbol
        The Symbols in all of those, in alphabetical order.
    velocity : Expr
        The drift of K1. It is a statistic, whose mean is the speed at which the trait changes.

    Examples
    --------
    >>> import symcum as sc
    >>> ratchet = sc.infinite_sites()
    >>> ratchet.parameters, ratchet.velocity
    ((alpha, U), K2*alpha - U)
    """

    alpha: sp.Expr
    relative_size: sp.Expr
    loci: sp.Expr | None = None
    beta: sp.Expr | None = None
    beta_back: sp.Expr | None = None
    mutation: sp.Expr | None = None
    effects: Effects | str | None = None

    @classmethod
    def __load__(cls, *args: Any, **fields: Any) -> Self:
        saved = cls(**fields)
        if saved._with(lambda value: value) != saved:
            raise InputError("it is damaged: the trait model's fields do not fit together")
        return saved

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The model's Symbols, in alphabetical order. The moments of any effects are not listed."""
        effects = chain(*self.effects) if isinstance(self.effects, tuple) else ()
        values = [*fields_of(self).values(), *effects]
        return symbols_of(value for value in values if isinstance(value, sp.Expr))

    def subs(self, values: ByName | None = None, /, **keywords: Value) -> "TraitModel":
        """The model with values, or other symbols, put in for parameters, all at once.

        Parameters
        ----------
        values : mapping, optional
            Values by the names of parameters.
        **keywords
            The same, as keywords.

        Returns
        -------
        TraitModel
            A new model. This one is unchanged.

        Examples
        --------
        >>> import symcum as sc
        >>> sc.linked_loci().subs(L=1024, beta=1).parameters
        (alpha,)
        """
        return self._with(parameters.substitution(self.parameters, values, keywords, cumulants(2)))

    def drift(self, n: int) -> sp.Expr:
        """The mean change of the cumulant K_n in a unit of time.

        Parameters
        ----------
        n : int
            The order of the cumulant, from 1.

        Returns
        -------
        sympy.Expr
            A polynomial in K1 to K_(n+1).

        Examples
        --------
        >>> import symcum as sc
        >>> sc.infinite_sites(alpha=0, mutation=0).drift(4)
        -6*K2**2 - 7*K4
        """
        n = limits.whole("n", n, 1, limits.TRAIT_DEGREE)
        return self._polynomial(gf.derivatives(gf.drift, n)[n, 0], n + 1)

    def covariance(self, m: int, n: int) -> sp.Expr:
        """The covariance of the changes of K_m and K_n in a unit of time, from genetic drift.

        Parameters
        ----------
        m, n : int
            The orders of the cumulants, from 1.

        Returns
        -------
        sympy.Expr
            A polynomial in K2 to K_(m+n).

        Examples
        --------
        >>> import symcum as sc
        >>> sc.linked_loci().covariance(2, 2)
        2*K2**2 + K4
        """
        m, n = (limits.whole(*pair, 1, limits.TRAIT_DEGREE) for pair in (("m", m), ("n", n)))
        limits.whole("m + n", m + n, 2, limits.TRAIT_DEGREE)
        return self._polynomial(gf.derivatives(gf.covariance, m, n)[m, n], m + n)

    @property
    def velocity(self) -> sp.Expr:
        """The drift of K1, whose mean is the speed at which the trait changes."""
        return self.drift(1)

    def _polynomial(self, terms: Iterable[gf.DerivativeTerm], count: int) -> sp.Expr:
        return collected(in_cumulants(terms, lambda c: value_of(self, c)), cumulants(count))

    def _with(self, put_in: Callable[[sp.Expr], sp.Expr]) -> "TraitModel":
        """The model that its preset makes when every value is changed."""
        from symcum.models.traits import presets  # which imports this module

        fields = fields_of(self).items()
        given: dict[str, Any] = {k: put_in(x) for k, x in fields if isinstance(x, sp.Expr)}
        if self.loci is not None:
            return presets.linked_loci(**given)
        if not isinstance(self.effects, tuple):
            return presets.infinite_sites(**given, effects=str(self.effects))
        shares: dict[Value, sp.Expr] = defaultdict(int)
        for effect, share in self.effects:
            shares[put_in(effect)] += put_in(share)
        return presets.infinite_sites(**given, effects=shares)

    def __view__(self) -> Formulas:
        # An entry is shown if the equations of the means of K1 to K3, and of K1 K2, take it.
        drift = (Formula(f"a_{n}", self.drift(n)) for n in (1, 2, 3))
        covariance = (Formula(f"b_1_{n}", self.covariance(1, n)) for n in (1, 2))
        items = (*drift, *covariance)
        note = "The drift a and the covariance b of the first cumulants K1, K2, ... of the trait"
        others = (x for x in symbols_of(f.value for f in items) if x not in self.parameters)
        return Formulas(items, (*described(self), note), (*self.parameters, *others))


def in_cumulants(
    terms: Iterable[gf.DerivativeTerm], value: Callable[[sp.Expr], sp.Expr]
) -> sp.Expr:
    """The sum of some terms, with the `value` of each one's constant."""
    return sp.Add(
        *(
            sp.Mul(number, value(constant), *(sp.Symbol(f"K{n}") for n in orders))
            for number, constant, orders in terms
        )
    )


def value_of(model: TraitModel, constant: sp.Expr, origin: sp.Expr = sp.S.Zero) -> sp.Expr:
    """The value of a constant of the generating function, for the trait less an `origin`.

    A mutation of the effect z multiplies exp(g Z) by exp(g z). So it adds its rate times
    exp(g z) - 1 to A(g) + B(g) Z, and its rate times z^k to their kth derivatives.
    """
    if not constant.is_Function:
        values = {gf.SELECTION: model.alpha, gf.COALESCENCE: 1 / model.relative_size}
        return constant.xreplace(values)
    (k,) = constant.args
    if model.effects == ANY:
        return model.mutation * sp.Symbol(f"z{k}") if constant.func == gf.A else sp.S.Zero
    return sp.Add(
        *(
            (rate + slope * origin if constant.func == gf.A else slope) * effect**k
            for effect, rate, slope in _mutations(model)
        )
    )


def _mutations(model: TraitModel) -> Iterator[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    """Each kind of mutation: its effect, its rate in a genome with Z = 0, and that rate's slope."""
    if isinstance(model.effects, tuple):
        yield from ((z, model.mutation * share, sp.S.Zero) for z, share in model.effects)
    else:
        assert model.beta is not None
        yield sp.S.One, model.beta * model.loci, -model.beta
        yield sp.S.NegativeOne, sp.S.Zero, model.beta_back


def refuse_trait(model: object) -> None:
    """Refuse a TraitModel in a call that is for frequencies."""
    if isinstance(model, TraitModel):
        raise InputError(
            "this call is for frequencies, and cannot take a TraitModel; for a trait, use "
            "moment_equations, expectation, expectation_series, eigenvalue_series or simulate"
        )


def described(model: TraitModel) -> tuple[str, ...]:
    """The model in a few lines, for the heading of a result."""
    fitness = lowest_terms(model.alpha * sp.Symbol("Z"))
    words: list[str | sp.Expr]
    if model.loci is not None:
        words = ["a trait Z of ", model.loci, " loci" if model.loci != 1 else " locus"]
        words += [", with mutation at the rate ", model.beta]
        words += [" each way"] if model.beta == model.beta_back else [" and back ", model.beta_back]
    else:
        words = ["a trait Z of infinitely many sites, with mutation at the rate ", model.mutation]
        words += _effects_in_words(model.effects)
    size = [", at the relative size ", model.relative_size]
    return sentence(*words), sentence("no recombination, and the fitness ", fitness, *size)


def _effects_in_words(effects: Effects | str | None) -> list[str | sp.Expr]:
    if not isinstance(effects, tuple):
        return [" and effects of the moments ", sp.Symbol("z1"), ", ", sp.Symbol("z2"), ", ..."]
    if len(effects) == 1:
        return [" and the effect ", effects[0][0]]
    each = chain(*((", ", effect, " (share ", share, ")") for effect, share in effects))
    return [" and the effects ", *[*each][1:]]
