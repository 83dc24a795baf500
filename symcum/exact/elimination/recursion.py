"""The generator of the slow variables, in powers of 1/fast.

Write L = fast F + S. After a time of order 1/fast, the mean of any polynomial f is that of a
polynomial P f in the slow variables. Their generator is H = P L, and P L = H P. Order by order,

    P_k F = -P_(k-1) S + sum over j < k of H_j P_(k-1-j),        H_j = P_j S.

Let z be the slow variables, and y the distances of the others from where F takes them. Then P_0
sets y to 0. On y^m g(z), each of these operators is a differential operator in z that acts on g.
F never lowers the degree in y, and S lowers it by 2 at most, so P_k is 0 above the degree 2k.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import sympy as sp

from symcum import limits, progress
from symcum.algebra.fields.numbers import exact_field
from symcum.algebra.linear.blocks import Blocks, require_few_monomials, require_small_block
from symcum.algebra.linear.vectors import Index
from symcum.algebra.operators import Operator, Operators
from symcum.algebra.polynomials import Ratio, by_powers, symbols_of
from symcum.errors import InputError
from symcum.models.generator import Generator, Term, generator_parts
from symcum.models.systems.ito import PolynomialDiffusion


class Elimination:
    """P_k and H_k for a diffusion in the variables z and then y, each found when first needed."""

    def __init__(
        self, diffusion: PolynomialDiffusion, z: Sequence[sp.Symbol], fast: sp.Symbol
    ) -> None:
        symbols = diffusion.ring.symbols
        self._y = range(len(z), diffusion.ring.count)
        unused = (sp.Symbol(f"y({n})") for n in self._y)
        self.operators = Operators([*z, *unused, *symbols[self._y.stop :]], len(z))
        self._slow, self._fast = self._on_y(diffusion, symbols.index(fast))
        self._projection: dict[int, dict[Index, Operator]] = defaultdict(dict)
        self._rise, self._terms_held = self._slow.rise, 0
        self._blocks = Blocks(lambda m: [n for n in self._fast_column(m) if sum(n) == sum(m)])
        self._fast_column = cache(lambda m: self._column(self._fast, m))
        self._slow_column = cache(lambda m, highest: self._column(self._slow, m, highest))
        self._inverse = cache(self._find_inverse)
        self.generator = cache(self._find_generator)

    def _find_generator(self, k: int) -> Operator:
        """H_k."""
        return self.operators.sum(self._after_slow(k, (0,) * len(self._y)))

    def projected(self, k: int, f: Ratio) -> Operator:
        """P_k on f g(z), for a polynomial f in z and y."""
        parts = ((m, self.operators.term((c, f[1]))) for m, c in by_powers(f[0], self._y))
        return self.operators.sum(self._after(k, parts))

    def projection(self, k: int, m: Index) -> Operator:
        """P_k on y^m g(z)."""
        if not any(m) or sum(m) > 2 * k:
            return self.operators.zero if k or any(m) else self.operators.one
        if m not in (known := self._projection[k]):
            for number in self._blocks.below(m, known):
                self._solve(k, number)
        return known[m]

    def _solve(self, k: int, number: int) -> None:
        """P_k on one block of monomials, which F mixes with each other."""
        operators, members = self.operators, self._blocks.members[number]
        inverse = self._inverse(number)
        right = [self._right_side(k, m, members) for m in progress.track(members, "Eliminating")]
        for m, column in zip(members, zip(*inverse, strict=True), strict=True):
            found = self._projection[k][m] = operators.sum(map(operators.composed, right, column))
            self._terms_held += len(found[0])
        require_few_monomials(len(self._projection[k]))
        if self._terms_held > limits.ELIMINATION_TERMS:
            raise InputError(
                f"this takes more than {limits.ELIMINATION_TERMS:,} terms, the limit; lower the "
                "order, or give numbers for some parameters"
            )

    def _right_side(self, k: int, m: Index, block: Sequence[Index]) -> Operator:
        """P_k F on y^m, less what F leads to outside the block, which is known by now."""
        operators = self.operators
        outside = ((n, entry) for n, entry in self._fast_column(m).items() if n not in block)
        taken = [*self._after(k, outside), *self._after_slow(k - 1, m)]
        earlier = ((j, self.projection(k - 1 - j, m)) for j in range(k))
        added = [operators.composed(self.generator(j), p) for j, p in earlier if p[0]]
        return operators.sum([*added, *((-above, below) for above, below in taken)])

    def _after_slow(self, k: int, m: Index) -> Iterator[Operator]:
        """The terms of P_k S on y^m g(z)."""
        return self._after(k, self._slow_column(m, min(2 * k, sum(m) + self._rise)).items())

    def _after(self, k: int, image: Iterable[tuple[Index, Operator]]) -> Iterator[Operator]:
        """The terms of P_k on a sum of monomials in y, each times an operator on g."""
        return (self.operators.composed(self.projection(k, n), inner) for n, inner in image)

    def _find_inverse(self, number: int) -> list[list[Operator]]:
        """The inverse of F within a block."""
        members, ring = self._blocks.members[number], self.operators.ring
        require_small_block(len(members), limits.BLOCK)
        columns = [*map(self._fast_column, members)]
        matrix = [[ring.quotient(*c[n]) if n in c else sp.S.Zero for c in columns] for n in members]
        field = exact_field(symbols_of(entry for row in matrix for entry in row))
        inverse = field.inverse([[*map(field.element, row)] for row in matrix])
        assert inverse  # its eigenvalues are sums of rates that decay
        return [[ring.ratio(field.expression(entry)) for entry in row] for row in inverse]

    def _on_y(self, diffusion: PolynomialDiffusion, fast: int) -> list[Generator[Operator]]:
        """S and F, as operators in y whose coefficients are operators in z."""
        each, count = range(self._y.stop), self._y.start
        parts = generator_parts(diffusion.drift, diffusion.covariance, lambda b: (b[0], 2 * b[1]))
        both: list[dict[tuple[Index, Index], list[Operator]]] = [defaultdict(list) for _ in "SF"]
        for by, (above, below) in progress.track(parts.items(), "Separating"):
            derivatives = tuple(map(by.count, each))
            for powers, c in by_powers(above, [fast, *self._y]):
                in_z = self.operators.term((c, below), derivatives[:count])
                both[powers[0]][powers[1:], derivatives[count:]].append(in_z)
        return [
            Generator(tuple(Term(self.operators.sum(c), *on_y) for on_y, c in grouped.items()))
            for grouped in both
        ]

    def _column(
        self, generator: Generator[Operator], m: Index, highest: float = math.inf
    ) -> dict[Index, Operator]:
        """The image of y^m g(z), by its monomials in y up to the `highest` degree."""
        grouped = defaultdict(list)
        for n, (above, below), factor in generator.on_monomial(m):
            if sum(n) <= highest:
                grouped[n].append((above * factor, below))
        sums = {n: self.operators.sum(terms) for n, terms in grouped.items()}
        return {n: entry for n, entry in sums.items() if entry[0]}
