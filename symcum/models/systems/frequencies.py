"""A model's drift and covariance as FLINT's polynomials in its frequencies and its parameters."""

from functools import cached_property, lru_cache
from typing import TypeAlias

import sympy as sp
from flint import fmpq_mpoly, fmpq_mpoly_ctx

from symcum.algebra.names import name_of
from symcum.algebra.polynomials import Ratio, occurring, over_one_denominator, to_fmpq_mpoly
from symcum.algebra.signs.bernstein import Simplices
from symcum.models.model import Model, p
from symcum.models.systems.faces import members
from symcum.models.systems.ito import PolynomialDiffusion
from symcum.models.systems.system import AnyModel, Parts, over_frequencies

Quotient: TypeAlias = tuple[fmpq_mpoly, fmpq_mpoly]  # only parameters are in the denominator
_Pools: TypeAlias = tuple[tuple[sp.Expr, ...], ...]


class Frequencies:
    """The unknowns are the frequencies, pool after pool, and then the model's parameters.

    A pool has one type more than it has frequencies: the last has what the others leave.
    """

    def __init__(self, model: AnyModel) -> None:
        self.model, self.parameters = model, [*map(name_of, model.parameters)]
        self.variables = (p,) if isinstance(model, Model) else model.variables
        self.pools: _Pools = ((p,),) if isinstance(model, Model) else model.pools
        sizes = tuple(map(len, self.pools))
        self.simplices: Simplices = tuple(map(tuple, members(sizes)))
        self.count = sum(sizes)
        self.context = fmpq_mpoly_ctx.get(("x", self.count + len(self.parameters)), "lex")

    def types(self, pool: int) -> list[sp.Expr]:
        """The frequency of each type in a pool, in the model's variables."""
        return [*self.pools[pool], sp.expand(1 - sum(self.pools[pool]))]

    @cached_property
    def drift(self) -> list[list[Quotient]]:
        """The mean change of each type in each pool."""
        found, pools = self._polynomials, []
        for own in self.simplices:
            above, below = over_one_denominator([found.drift[i] for i in own], found.ring.one)
            last = -sum(above, found.ring.zero)
            pools.append([self._rational((a, below)) for a in (*above, last)])
        return pools

    @cached_property
    def covariance(self) -> list[list[Quotient]]:
        """The covariance of the changes of the frequencies."""
        return [[*map(self._rational, row)] for row in self._polynomials.covariance]

    def quotient(self, f: sp.Expr) -> Quotient:
        """A polynomial in the model's variables, as one in its frequencies."""
        return self._rational(self._polynomials.rewritten(f))

    def without_parameters(self, f: sp.Expr) -> fmpq_mpoly | None:
        """A polynomial as one in the frequencies alone, or None if that holds a parameter."""
        above, below = self.quotient(f)
        if any(i >= self.count for i in occurring(above * below)):
            return None
        return above / below

    @cached_property
    def _polynomials(self) -> PolynomialDiffusion:
        if isinstance(model := self.model, Model):
            variance = sp.ImmutableMatrix([model.variance])
            return PolynomialDiffusion.of(Parts([p], [model.drift], variance, self.pools, None))
        return over_frequencies(model)

    def _rational(self, ratio: Ratio) -> Quotient:
        return to_fmpq_mpoly(ratio[0]), to_fmpq_mpoly(ratio[1])


frequencies_of = lru_cache(64)(Frequencies)
