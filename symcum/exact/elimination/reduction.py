"""`eliminate`, and the generator of the slow variables that it gives."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import sympy as sp

from symcum import limits, progress
from symcum.algebra.linear.vectors import Index
from symcum.errors import InputError
from symcum.exact.elimination import quasi_equilibrium
from symcum.exact.elimination.expansion import FURTHER, FastExpansion
from symcum.exact.elimination.quasi_equilibrium import QuasiEquilibrium
from symcum.exact.elimination.reduced_model import reduced_model
from symcum.exact.elimination.separation import Separation
from symcum.models.parameters import Name, Value, find_parameter
from symcum.models.systems.notation import Notation
from symcum.models.systems.possibility import require_possible
from symcum.models.systems.statistics import statistic
from symcum.models.systems.system import AnyModel, System, as_system
from symcum.output.text import sentence
from symcum.output.views import Formula, Formulas

_GROWTH = 2.0  # of the work from one order to the next, roughly; it paces the progress bar


@dataclass(frozen=True, eq=False, repr=False)
class Reduction(FastExpansion):
    """The dynamics of the slow variables z, which `eliminate` gives. Their generator is::

        sum over k from 0 to order, and over the counts n in terms[k], of
            terms[k][n] (d/dz)^n / fast^k

    Attributes
    ----------
    model : System
        The whole system.
    fast : Symbol
        The rate that is large.
    order : int
        The highest power of 1/fast that is kept.
    slow : dict
        Each slow variable's Symbol, and its polynomial in the old variables.
    terms : tuple of dict
        For each power of 1/fast, the coefficients that are not 0. A key counts the derivatives by
        each slow variable, so with p and q, (2, 0) stands for d^2/dp^2.
    drift : tuple of Expr
        The mean change of each slow variable, summed to `order`.
    covariance : ImmutableMatrix
        The covariance of their changes, summed to `order`.
    reduced : Model or System
        The diffusion that has that drift and covariance. It is a Model, in p, if there is one
        slow variable and that is a frequency. It is refused with an `InputError` if the generator
        has a third derivative, since no diffusion then stands for it.
    """

    model: System
    fast: sp.Symbol
    order: int
    slow: dict[sp.Symbol, sp.Expr]
    terms: tuple[dict[tuple[int, ...], sp.Expr], ...]

    @cached_property
    def drift(self) -> tuple[sp.Expr, ...]:
        """The mean change of each slow variable."""
        return tuple(self._sum(self._coefficients(i)) for i in range(len(self.slow)))

    @cached_property
    def covariance(self) -> sp.ImmutableMatrix:
        """The covariance of the changes of the slow variables."""
        size = len(self.slow)
        return sp.ImmutableMatrix(size, size, lambda i, j: self._sum(self._coefficients(i, j)))

    @cached_property
    def reduced(self) -> AnyModel:
        """The diffusion of the slow variables, as a Model or a System."""
        for k, terms in enumerate(self.terms):
            if any(sum(counts) > 2 for counts in terms):
                raise InputError(
                    f"a derivative above the second enters at order {k} in 1/{self.fast}, so no "
                    f"diffusion holds to order {self.order}. The highest order that is a diffusion "
                    f"is {k - 1}: eliminate to that order, or use .terms"
                )
        return reduced_model(self._states, self.drift, self.covariance)

    def mean(self, of: Value) -> QuasiEquilibrium:
        """The quasi-equilibrium value of a statistic, in the slow variables.

        Parameters
        ----------
        of : str or Expr
            A polynomial in the old variables.

        Returns
        -------
        QuasiEquilibrium
            It has `.coefficients` and `.expr`, in powers of 1/fast up to `order`.

        Examples
        --------
        >>> import symcum as sc
        >>> eliminate(sc.two_loci(), "R", 1).mean("D^2").coefficients
        (0, p*q*(1 - p)*(1 - q)/2)
        """
        if (f := statistic(of, self.model)).has(self.fast):
            raise InputError(f"of holds {self.fast}; take the mean without it, and then multiply")
        coefficients = quasi_equilibrium.series(self._separation, f, self.order)
        mean = QuasiEquilibrium(self.model, self.fast, self.order, self.slow, f, coefficients)
        vars(mean)["_separation"] = self._separation
        return mean

    def _coefficients(self, *by: int) -> list[sp.Expr]:
        """A derivative's coefficient at each order. That of d^2/dz^2 is doubled, to a variance."""
        counts, factor = tuple(map(by.count, range(len(self.slow)))), 1 + (by == by[:1] * 2)
        return [factor * terms.get(counts, sp.S.Zero) for terms in self.terms]

    @cached_property
    def _notation(self) -> Notation:
        return Notation([*self.slow], self.model.parameters)

    def _series(self) -> Iterator[tuple[Formula, Sequence[sp.Expr]]]:
        z = [*self.slow]
        for by in self._derivatives():
            coefficients = self._coefficients(*by)
            name = self._notation.coefficient([z[i] for i in by])
            yield self._formula(*name, self._sum(coefficients)), coefficients

    def _derivatives(self) -> list[Index]:
        """The variables of each derivative that is shown. Every drift and variance is."""
        each = range(len(self.slow))
        present = {counts for terms in self.terms for counts in terms}
        if any(
            len(counts) != len(each) or min(counts) < 0 or not any(counts) for counts in present
        ):
            raise InputError("it is damaged: its derivatives do not fit its slow variables")
        for counts in present:
            limits.whole("the order of a derivative", sum(counts), 1, 2 * self.order + 2)
        found = {tuple(i for i in each for _ in range(counts[i])) for counts in present}
        return sorted(found | {(i,) * n for i in each for n in (1, 2)}, key=lambda x: (len(x), x))

    def __view__(self) -> Formulas:
        words = self._notation.legend
        if len(self._derivatives()[-1]) > 2:
            letter = sp.Symbol(self._notation.letters[2])
            words += (
                ". In the generator, each ",
                letter,
                " multiplies the derivative by its variables",
            )
        return self._shown(sentence(*words))

    def _lengthened(self, numbers: Mapping[str, float]) -> "Reduction":
        longer = _reduction(self._separation, self.order + FURTHER)
        shown = {tuple(map(by.count, range(len(self.slow)))) for by in self._derivatives()}
        terms = ({n: c for n, c in own.items() if n in shown} for own in longer.terms)
        return replace(longer, terms=tuple(terms))


def eliminate(
    model: AnyModel, fast: Name, order: int = 0, *, slow: Mapping[Name, Value] | None = None
) -> Reduction:
    """Eliminate a fast process, and give the smaller model that is left, in powers of 1/fast.

    The generator is L = fast F + S, and the slow variables are those that F conserves. This gives
    quasi-linkage equilibrium, the limit of strong migration and the effective size of a seed bank,
    with their corrections. Symbols in F are taken to be positive.

    Parameters
    ----------
    model : System
        The whole system.
    fast : str or Symbol
        A parameter that is large, such as R or m. It multiplies a part of the drift.
    order : int, default 0
        The highest power of 1/fast.
    slow : mapping, optional
        The name of each slow variable, and its polynomial in the old variables. By default they are
        the variables that F leaves alone, those of one deme if F pools several, and then z1, z2,
        ... for the weighted means of frequencies that it conserves. One alone is called p.

    Returns
    -------
    Reduction
        It has `.drift`, `.covariance`, `.reduced` and `.mean(of)`.

    Raises
    ------
    InputError
        If `fast` is not such a rate, some direction is neither conserved nor sure to decay, or the
        slow variables are not conserved or are too few.

    Examples
    --------
    >>> import symcum as sc
    >>> eliminate(sc.islands(3, beta=0), "m").reduced == sc.wright_fisher(beta=0, relative_size=3)
    True
    >>> eliminate(sc.two_loci(epistasis="e"), "R", 1).mean("D").expr
    e*p*q*(1 - p)*(1 - q)/R
    """
    system = as_system(model)
    order = limits.whole("order", order, 0, limits.ELIMINATION_ORDER)
    rate = find_parameter(fast, system.parameters)
    require_possible(system)
    return _reduction(Separation(system, rate, slow), order)


def _reduction(separation: Separation, order: int) -> Reduction:
    orders, process = range(order + 1), separation.process
    paced = progress.track(orders, "Eliminating", [_GROWTH**k for k in orders])
    terms = tuple(map(separation.generator, paced))
    reduction = Reduction(process.system, process.fast, order, separation.slow, terms)
    vars(reduction)["_separation"] = separation  # which `mean` would otherwise work out again
    return reduction
