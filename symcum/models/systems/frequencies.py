"""A model's drift and covariance as FLINT's polynomials in its frequencies and its parameters."""

from functools import cached_property, lru_cache
from itertools import accumulate, chain, pairwise
from operator import mul
from typing import TypeAlias

import sympy as sp
from flint import fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly

from symcum.algebra.names import name_of
from symcum.algebra.polynomials import Ratio, Ring, over_one_denominator
from symcum.algebra.signs.bernstein import Simplices
from symcum.models.model import Model, p
from symcum.models.systems.system import AnyModel, System, in_frequencies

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
        ends = [0, *accumulate(map(len, self.pools))]
        self.simplices: Simplices = tuple(tuple(range(*own)) for own in pairwise(ends))
        self.count = ends[-1]
        self.context = fmpq_mpoly_ctx.get(("x", self.count + len(self.parameters)), "lex")

    def types(self, pool: int) -> list[sp.Expr]:
        """The frequency of each type in a pool, in the model's variables."""
        return [*self.pools[pool], sp.expand(1 - sum(self.pools[pool]))]

    @cached_property
    def drift(self) -> list[list[Quotient]]:
        """The mean change of each type in each pool."""
        ratios = self._drift()
        pools = []
        for own in self.simplices:
            above, below = over_one_denominator([ratios[i] for i in own], self._ring.one)
            changes, denominator = [*map(self._composed, above)], self._composed(below)
            pools.append([(a, denominator) for a in (*changes, -sum(changes[1:], changes[0]))])
        return pools

    @cached_property
    def covariance(self) -> list[list[Quotient]]:
        """The covariance of the changes of the frequencies."""
        if isinstance(self.model, Model):
            return [[self.quotient(self.model.variance)]]
        plain, _ = in_frequencies(self.model)
        frequencies = [*chain(*plain.pools)]
        order = [*map(plain.variables.index, frequencies)]
        ring = Ring([*frequencies, *self.model.parameters])
        rows = plain.covariance.extract(order, order).tolist()
        return [[self._rational(ring.ratio(b)) for b in row] for row in rows]

    def quotient(self, f: sp.Expr) -> Quotient:
        """A polynomial in the model's variables, as one in its frequencies."""
        if f.has(*self.variables) and self._source is not self.model:
            f = f.xreplace(in_frequencies(self.model)[1])
        above, below = self._ring.ratio(f)
        return self._composed(above), self._composed(below)

    @cached_property
    def _source(self) -> AnyModel:
        """The model, in variables that are polynomials in the frequencies and in nothing else."""
        mixed = any(not f.free_symbols <= {*self.variables} for f in chain(*self.pools))
        return in_frequencies(self.model)[0] if mixed else self.model

    @cached_property
    def _ring(self) -> Ring:
        """It has the source's variables, pool after pool if they are the frequencies."""
        source = self._source
        if isinstance(source, Model):
            return Ring([p, *source.parameters])
        frequencies = [*chain(*source.pools)]
        variables = frequencies if {*frequencies} == {*source.variables} else source.variables
        return Ring([*variables, *self.model.parameters])

    def _drift(self) -> list[Ratio]:
        """That of each frequency, in the source's variables, by Itô's rule."""
        source, ring = self._source, self._ring
        if isinstance(source, Model):
            return [ring.ratio(source.drift)]
        drift = dict(zip(source.variables, map(ring.ratio, source.drift), strict=True))
        entry = lru_cache(None)(lambda i, j: ring.ratio(source.covariance[i, j]))

        def of(frequency: sp.Expr) -> Ratio:
            f, scale = ring.ratio(frequency)
            terms, used = [], [i for i in range(self.count) if f.degrees()[i] > 0]
            for i in used:
                slope, (a, below) = f.derivative(i), drift[source.variables[i]]
                terms.append((a * slope, below * scale))
                for j in used:
                    if not (curvature := slope.derivative(j)).is_zero():
                        b, below = entry(min(i, j), max(i, j))
                        terms.append((b * curvature, 2 * below * scale))
            above, below = over_one_denominator(terms, ring.one)
            return sum(above, ring.zero), below

        return [drift[f] if self._change is None else of(f) for f in chain(*source.pools)]

    @cached_property
    def _change(self) -> tuple[list[fmpq_mpoly], list[fmpq_mpoly]] | None:
        """The unknowns in the source's variables, and those in the unknowns to first order.

        It is None if they are the same.
        """
        frequencies = [*chain(*self._source.pools)] if isinstance(self._source, System) else []
        if all(f in self._ring.generators for f in frequencies):
            return None
        forward = [a / b for a, b in map(self._rational, map(self._ring.ratio, frequencies))]
        unknowns, origin = self.context.gens(), (0,) * self.context.nvars()
        slopes = fmpq_mat([[f[x.monomial(0)] for x in unknowns[: self.count]] for f in forward])
        steps = [x - f[origin] for x, f in zip(unknowns, forward, strict=False)]
        linear = [sum(map(mul, row, steps), 0 * steps[0]) for row in slopes.inv().tolist()]
        return [*forward, *unknowns[self.count :]], [*linear, *unknowns[self.count :]]

    def _composed(self, f: fmpz_mpoly) -> fmpq_mpoly:
        """A polynomial in the source's variables, rewritten in the frequencies.

        Its terms of lowest degree need only the first order of the change, and what they leave is
        of higher degree. So the whole inverse, which at four loci is huge, is never formed.
        """
        rest = fmpq_mpoly(f, self.context)
        if self._change is None:
            return rest
        (forward, linear), total = self._change, 0 * rest
        while not rest.is_zero():
            terms = [(sum(powers[: self.count]), powers, c) for powers, c in rest.terms()]
            least = min(degree for degree, _, _ in terms)
            lowest = self.context.from_dict({m: c for degree, m, c in terms if degree == least})
            total += (part := lowest.compose(*linear))
            rest -= part.compose(*forward)
        return total

    def _rational(self, ratio: Ratio) -> Quotient:
        return fmpq_mpoly(ratio[0], self.context), fmpq_mpoly(ratio[1], self.context)


frequencies_of = lru_cache(64)(Frequencies)
