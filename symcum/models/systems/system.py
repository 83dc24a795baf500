"""A system: the drift and covariance of the diffusion of several frequencies."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import chain, combinations_with_replacement, product
from typing import NamedTuple, Self, TypeAlias

import sympy as sp

from symcum import progress
from symcum.algebra.polynomials import Ratio, lowest_terms, symbols_of
from symcum.errors import InputError, brief
from symcum.models import parameters
from symcum.models.generator import Generator, diffusion_generator
from symcum.models.model import Model, p
from symcum.models.parameters import ByName, Name, Value
from symcum.models.standard_form import collected_in, standard_form, standard_form_in
from symcum.models.systems import reading
from symcum.models.systems.changes import inverse
from symcum.models.systems.ito import PolynomialDiffusion
from symcum.models.systems.notation import Notation
from symcum.models.systems.reading import Covariances, Pools, Sizes
from symcum.models.traits.model import refuse_trait
from symcum.output.result import Result, fields_of
from symcum.output.text import sentence, text_of
from symcum.output.views import Formula, Formulas


class Parts(NamedTuple):
    """The fields of a System before they are checked, multiplied out and put in standard form."""

    variables: Sequence[sp.Symbol]
    drift: Sequence[sp.Expr]
    covariance: sp.ImmutableMatrix
    pools: Sequence[Sequence[sp.Expr]]
    relative_size: Sequence[sp.Expr] | None
    bounded: bool = False


@dataclass(frozen=True, init=False, eq=False, repr=False)
class System(Result):
    """The diffusion of several frequencies, or of polynomials in them.

    With drift a and covariance b, its generator is::

        L f = sum of a_i df/dx_i + 1/2 sum of b_ij d^2f/dx_i dx_j

    The drift is the mean change, and genetic drift is in the covariance. Time is in units of N
    generations, for a reference size of N haploid genomes. Frequencies that share a pool of
    relative size n have the covariance b_ij = x_i (delta_ij - x_j) / n.

    Parameters
    ----------
    drift : mapping
        Each variable's name, and its mean change as text or SymPy: a polynomial in the variables.
        All other symbols are parameters.
    pools : list of tuples of names, optional
        The frequencies that share one population, and so are sampled multinomially. Any other
        variable is a frequency with its own binomial sampling.
    relative_size : value or mapping, default 1
        The size over N of every pool, or of the pool of each variable that is named. ``"inf"``
        means no sampling, as in a seed bank.
    covariance : mapping, optional
        Polynomials for pairs of names, in place of pools and sizes, for variables in [0, 1]. One
        order of a pair implies the other, and a pair that is left out is 0. Such a system cannot
        be simulated.

    Attributes
    ----------
    variables : tuple of Symbol
        The variables, in the order given.
    drift : tuple of Expr
        The mean change of each variable in a unit of time.
    covariance : ImmutableMatrix
        The covariance of their changes in a unit of time, which is genetic drift.
    pools : tuple of tuples of Expr
        The frequencies in each pool, as polynomials in the variables.
    relative_size : tuple of Expr, or None
        The size of each pool. It is None if a covariance was given.
    parameters : tuple of Symbol
        All other Symbols, in alphabetical order.

    Raises
    ------
    InputError
        If a drift or covariance is not a polynomial, or the covariance is not symmetric.

    Examples
    --------
    >>> bank = System({"x": "s x(1-x) + c(y-x)", "y": "c K (x-y)"}, relative_size={"y": "inf"})
    >>> bank.parameters
    (c, K, s)
    >>> bank.covariance.tolist()
    [[x*(1 - x), 0], [0, 0]]
    """

    variables: tuple[sp.Symbol, ...]
    drift: tuple[sp.Expr, ...]
    covariance: sp.ImmutableMatrix
    pools: tuple[tuple[sp.Expr, ...], ...]
    relative_size: tuple[sp.Expr, ...] | None
    # Whether the pools hold frequencies though the covariance is not that of sampling them. It is
    # so once a fast process has been eliminated.
    _bounded: bool = False

    def __init__(
        self,
        drift: Mapping[Name, Value],
        *,
        pools: Pools | None = None,
        relative_size: Sizes = 1,
        covariance: Covariances | None = None,
    ) -> None:
        variables, changes = reading.drift(drift)
        grouped = reading.pools(pools, variables)
        sizes = reading.sizes(relative_size, grouped)
        if covariance is None:
            matrix = _sampling(variables, grouped, sizes)
            self._assemble(Parts(variables, changes, matrix, grouped, sizes))
        elif pools is not None or set(sizes) != {1}:
            raise InputError("covariance replaces pools and relative_size; give one or the other")
        else:
            matrix = reading.covariance(covariance, variables)
            self._assemble(Parts(variables, changes, matrix, grouped, None))

    def _assemble(self, parts: Parts) -> None:
        """Set the fields, each in its standard form."""
        variables, drift, covariance, pools, sizes, bounded = _with_one_symbol_a_name(parts)
        write = partial(standard_form, variables=variables)
        self._write(variables, drift, covariance.tolist(), pools, sizes, bounded, write)

    def _write(
        self,
        variables: Sequence[sp.Symbol],
        drift: Sequence[object],
        covariance: Sequence[Sequence[object]],
        pools: Sequence[Sequence[object]],
        sizes: Sequence[sp.Expr] | None,
        bounded: bool,
        write: Callable[..., sp.Expr],
    ) -> None:
        """Set the fields from polynomials of any kind, which `write` turns into expressions."""
        matrix = sp.zeros(len(variables)).tolist()
        pairs = [*combinations_with_replacement(enumerate(variables), 2)]
        # After a change of many variables this is long work; for a Model it never is.
        steps = progress.track(pairs, "Multiplying out") if len(variables) > 1 else pairs
        for (i, x), (j, y) in steps:
            matrix[i][j] = matrix[j][i] = write(covariance[i][j], what=f"covariance.{x}.{y}")
        changes = zip(variables, drift, strict=True)
        vars(self).update(
            _bounded=bounded and sizes is None,
            variables=tuple(variables),
            drift=tuple(write(a, what=f"drift.{x}") for x, a in changes),
            covariance=sp.ImmutableMatrix(matrix),
            pools=tuple(tuple(write(f, what="a frequency") for f in pool) for pool in pools),
            relative_size=sizes
            and tuple(
                n if n is sp.oo else standard_form(n, variables, "relative_size") for n in sizes
            ),
        )
        for size in self.relative_size or ():
            reading.require_positive(size, advice=reading.TOO_SLOW)

    @classmethod
    def __load__(
        cls,
        variables: Sequence[sp.Symbol],
        drift: Sequence[sp.Expr],
        covariance: sp.ImmutableMatrix,
        pools: Sequence[Sequence[sp.Expr]],
        relative_size: Sequence[sp.Expr] | None,
        _bounded: bool = False,
    ) -> Self:
        """The system with the fields of a saved one, which must fit together."""
        reading.variables(variables)
        system = cls.__new__(cls)
        system._assemble(Parts(variables, drift, covariance, pools, relative_size, _bounded))
        if covariance != covariance.T or not _fits_its_pools(system):
            raise InputError("it is damaged: the system's covariance does not fit its pools")
        return system

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The system's Symbols other than its variables, in alphabetical order."""
        parts = [*self.drift, self.covariance, *chain(*self.pools), *(self.relative_size or ())]
        return tuple(s for s in symbols_of(parts) if s not in self.variables)

    def subs(self, values: ByName | None = None, /, **keywords: Value) -> "System":
        """The system with values, or other symbols, put in for parameters, all at once.

        Parameters
        ----------
        values : mapping, optional
            Values by the names of parameters.
        **keywords
            The same, as keywords.

        Returns
        -------
        System
            A new system. This one is unchanged.

        Examples
        --------
        >>> System({"x": "s x(1-x)"}).subs(s=2).drift
        (2*x*(1 - x),)
        """
        put_in = parameters.substitution(self.parameters, values, keywords, self.variables)
        if not keywords and (values is None or not [*values.keys()]):
            return self
        drift, covariance = [*map(put_in, self.drift)], self.covariance.applyfunc(put_in)
        pools = [[*map(put_in, pool)] for pool in self.pools]
        sizes = self.relative_size and [*map(put_in, self.relative_size)]
        return assembled(Parts(self.variables, drift, covariance, pools, sizes, self._bounded))

    def change_variables(self, variables: Mapping[Name, Value]) -> "System":
        """The same diffusion in other variables, by Itô's rule.

        A new variable u(x) has the drift L u, and two have the covariance grad(u) b grad(v). The
        new system remembers the frequencies behind its variables, so it can still be simulated.

        Parameters
        ----------
        variables : mapping
            Each new variable's name, and its value as a polynomial in the old ones. There are as
            many as before, and the old ones must be polynomials in them too.

        Returns
        -------
        System
            The diffusion of the new variables.

        Raises
        ------
        InputError
            If the change has no polynomial inverse.

        Examples
        --------
        >>> pair = System({"x": "m(y-x)", "y": "m(x-y)"})
        >>> pair.change_variables({"total": "x + y", "gap": "x - y"}).drift
        (0, -2*gap*m)
        """
        new = reading.change(variables, self.variables, self.parameters)
        return changed(Parts(*fields_of(self).values()), new)  # type: ignore[arg-type]

    def __hash__(self) -> int:
        return hash((self.drift, self.covariance))

    def __view__(self) -> Formulas:
        from symcum.models.systems.description import ranges_of  # which imports this module

        notation = Notation(self.variables, self.parameters)

        def formula(value: sp.Expr, *by: sp.Symbol) -> Formula:
            name, label = notation.coefficient(by)
            return Formula(name, value, label)

        covariance = (
            formula(self.covariance[i, j], x, y)
            for (i, x), (j, y) in combinations_with_replacement(enumerate(self.variables), 2)
            if i == j or self.covariance[i, j] != 0
        )
        items = (*map(formula, self.drift, self.variables), *covariance)
        symbols = (*self.parameters, *self.variables)
        return Formulas(items, (sentence(*notation.legend),), symbols, ranges_of(self))


AnyModel: TypeAlias = Model | System


def as_system(model: object) -> System:
    """A System as it is, or a Model as the system of its one variable p."""
    if isinstance(model, System):
        return model
    refuse_trait(model)
    if not isinstance(model, Model):
        raise InputError(
            f"{brief(model)} is not a model; make one with System(drift), two_loci(), islands(), "
            "alleles(), multilocus() or wright_fisher()"
        )
    size = lowest_terms(p * (1 - p) / model.variance) if model.variance != 0 else sp.oo
    sizes = None if size.has(p) or size.is_negative else [size]
    return assembled(Parts([p], [model.drift], sp.ImmutableMatrix([model.variance]), [[p]], sizes))


@lru_cache(32)
def in_frequencies(system: System) -> tuple[System, dict[sp.Symbol, sp.Expr]]:
    """The same diffusion with its frequencies for variables, and the old variables in those."""
    frequencies = [*chain(*system.pools)]
    if Counter(frequencies) == Counter(system.variables):
        return system, {x: x for x in system.variables}
    names = [sp.Symbol(f"freq({text_of(frequency)})") for frequency in frequencies]
    polynomials = over_frequencies(system)
    ring = polynomials.ring.named(names)

    def write(f: Ratio, what: str) -> sp.Expr:
        """The limits are for what a user states, which may be much longer in the frequencies."""
        return collected_in(ring, len(names), *f)

    plain = _written(polynomials, names, system.relative_size, system._bounded, write)
    return plain, inverse(dict(zip(names, frequencies, strict=True)), system.variables)


def has_any_range(system: System) -> bool:
    """Whether a covariance of its own lets a system's variables take any value in exact calls."""
    return system.relative_size is None and not system._bounded


def generator_of(system: System) -> Generator[sp.Expr]:
    return diffusion_generator(system.variables, system.drift, system.covariance.tolist())


def assembled(parts: Parts) -> System:
    """The System that has these parts, which are trusted to fit together."""
    system = System.__new__(System)
    system._assemble(parts)
    return system


def changed(parts: Parts, new: Mapping[sp.Symbol, sp.Expr]) -> System:
    """The System of some new variables, each given as a polynomial in the old."""
    parts = _with_one_symbol_a_name(parts)
    polynomials = PolynomialDiffusion.of(parts, *new.values())
    ring = polynomials.ring
    write = partial(standard_form_in, ring.named([*new]), len(new))
    after = polynomials.changed([*map(ring.ratio, new.values())])
    return _written(after, [*new], parts.relative_size, parts.bounded, write)


def _written(
    polynomials: PolynomialDiffusion,
    variables: Sequence[sp.Symbol],
    sizes: Sequence[sp.Expr] | None,
    bounded: bool,
    write: Callable[..., sp.Expr],
) -> System:
    system = System.__new__(System)
    drift, covariance, pools = polynomials.drift, polynomials.covariance, polynomials.pools
    system._write(variables, drift, covariance, pools, sizes, bounded, write)
    return system


def _with_one_symbol_a_name(parts: Parts) -> Parts:
    variables, drift, covariance, pools, sizes, bounded = parts
    if not (rule := parameters.one_symbol_a_name([*variables, *drift, covariance, *(sizes or ())])):
        return parts

    def renamed(formulas: Sequence[sp.Expr]) -> list[sp.Expr]:
        return [f.xreplace(rule) for f in formulas]

    matrix, pools = covariance.xreplace(rule), [*map(renamed, pools)]
    return Parts(
        renamed(variables), renamed(drift), matrix, pools, sizes and renamed(sizes), bounded
    )


@lru_cache(32)
def over_frequencies(system: System) -> PolynomialDiffusion:
    """A system's polynomials with its frequencies, pool after pool, for the variables."""
    polynomials = PolynomialDiffusion.of(system)
    return polynomials.changed([*chain(*polynomials.pools)])


def _fits_its_pools(system: System) -> bool:
    """Whether the frequencies determine the variables, and sampling them gives the covariance."""
    if sum(map(len, system.pools)) != len(system.variables):
        return False
    found = over_frequencies(system)
    if system.relative_size is None:
        return True
    unknowns = iter(system.variables)
    pools = [[next(unknowns) for _ in pool] for pool in system.pools]
    rows = _sampling(system.variables, pools, system.relative_size).tolist()
    entries = zip(chain(*found.covariance), map(found.ring.ratio, chain(*rows)), strict=True)
    return all(a * d == b * c for (a, b), (c, d) in entries)


def _sampling(
    variables: Sequence[sp.Symbol], pools: Sequence[Sequence[sp.Expr]], sizes: Sequence[sp.Expr]
) -> sp.ImmutableMatrix:
    """The covariance of multinomial sampling in each pool."""
    matrix = sp.zeros(len(variables))
    for pool, size in zip(pools, sizes, strict=True):
        for x, y in product(pool, repeat=2):
            matrix[variables.index(x), variables.index(y)] = x * (int(x == y) - y) / size
    return sp.ImmutableMatrix(matrix)
