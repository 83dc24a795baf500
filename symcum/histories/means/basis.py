"""The polynomials whose means are followed through one period, and the matrices among them.

Under rare mutation, a polynomial that is 0 when a locus is fixed in every deme has a mean of the
order of beta. In monomials, rounding would swamp it. So for an allele's frequencies p_i in the
demes, with p for that in a reference deme, the basis has

    1,   p,   p_i - p,   p_i (p_i - 1),   -(p_i - p_j)^2 / 2

in place of the monomials up to the degree 2, and above that m (p_i - 1) in place of m p_i. All but
the first two are such polynomials, and diversity and F2 are among them. For several loci the basis
has products of these. Each entry of a matrix is summed exactly, and only then rounded.

Where neither allele is favoured, p - 1/2 takes the place of p. The odd polynomials then have no
effect on the even ones, and about half of the basis is not needed.

Where the moments do not close, the polynomials above some degree are dropped. For one locus, that
is the ancestral selection graph with a cap on the number of its lineages.
"""

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from symcum import limits
from symcum.algebra.array_types import Counts, Floats
from symcum.histories.means.operators import Placed, Variables
from symcum.numeric.matrices.work import ExhaustedError, Work

Monomial: TypeAlias = int  # its exponents are the digits, so that a product is a sum

_DIGIT = np.dtype("<u2")
_BITS = 8 * _DIGIT.itemsize
_ENTRY = 1_000  # the work of one entry that Python handles


class Entries(NamedTuple):
    """A sparse matrix, exactly: each entry is a small whole factor times one of some ratios."""

    rows: Counts
    monomials: Sequence[Monomial]  # the columns
    factors: Floats
    which: Counts
    numerators: Sequence[int]
    denominator: int = 1


def monomial_of(exponents: Iterable[int], places: Iterable[int]) -> Monomial:
    """The product of some powers of the variables that have these numbers."""
    return sum(int(n) << _BITS * place for n, place in zip(exponents, places, strict=True) if n)


def digits(numbers: Iterable[int], count: int) -> Counts:
    """A row of digits for each number. Those of a monomial are its exponents."""
    packed = b"".join(n.to_bytes(count * _DIGIT.itemsize, "little") for n in numbers)
    return np.frombuffer(packed, _DIGIT).reshape(-1, count).astype(np.int64)


class MomentBasis:
    """The least basis that holds some monomials, and that some operators keep, up to a degree.

    Attributes
    ----------
    monomials : list
        The leading monomial of each of its polynomials. The first is 1.
    is_closed : bool
        Whether nothing had to be dropped.
    """

    def __init__(
        self,
        variables: Variables,
        demes: int,
        needed: Iterable[Monomial],
        operators: Sequence[Placed],
        degree: int,
        work: Work,
    ) -> None:
        self._width, self._alleles = len(variables.degrees), variables.alleles
        self._balanced = variables.balanced
        self._degrees, self._count = np.tile(variables.degrees, demes), len(operators)
        self._terms = _Terms(operators, self._width, len(self._degrees))
        frontier = {0, *needed}
        lowest = min(((m & -m).bit_length() - 1 for m in frontier if m), default=0)
        self._reference = lowest // _BITS // self._width
        self._work = work
        self._search(frontier, degree)

    def _search(self, frontier: set[Monomial], degree: int) -> None:
        kept: list[Monomial] = []
        dropped: list[Monomial] = []
        met: set[Monomial] = set()
        factors: list[dict[Monomial, dict[Monomial, float]]] = [{} for _ in self._alleles]
        images = []
        while frontier:
            met |= frontier
            self._work.multiply(_ENTRY * len(frontier) * (10 + len(self._terms.shifts) / 4))
            exponents = digits(new := sorted(frontier), len(self._degrees))
            low = exponents @ self._degrees <= degree
            own = [m for m, is_low in zip(new, low.tolist(), strict=True) if is_low]
            dropped += frontier - {*own}
            if len(kept) + len(own) > limits.MONOMIALS:
                raise ExhaustedError
            images.append(self._terms.images(own, exponents[low], len(kept)))
            kept += own
            frontier = {*images[-1].monomials}
            for allele, table in zip(self._alleles, factors, strict=True):
                for m, powers in zip(
                    new, exponents[:, allele :: self._width].tolist(), strict=True
                ):
                    table[m] = self._lower_terms(m, allele, powers)
                    frontier.update(table[m])
            frontier -= met
        self.monomials, self.is_closed = kept, not dropped
        self._index = {m: i for i, m in enumerate([*kept, *dropped])}
        self._images = images
        lower = [*map(self._sparse, factors)]
        one, size = sparse.identity(len(met), format="csr"), len(kept)
        self._polynomials = reduce(lambda a, n: a @ (one + n), lower, one)[:size, :size]
        self._expansions = reduce(lambda a, n: a @ _inverse(one, n), lower, one)[:, :size]

    def _lower_terms(self, m: Monomial, allele: int, powers: list[int]) -> dict[Monomial, float]:
        """The terms that follow a monomial in its polynomial, for one allele."""

        def p(deme: int) -> Monomial:
            return 1 << _BITS * (deme * self._width + allele)

        demes = [deme for deme, n in enumerate(powers) if n for _ in range(min(n, 3))]
        if demes == [self._reference]:
            return {m - p(demes[0]): -0.5} if allele in self._balanced else {}
        if len(demes) == 1:
            return {m - p(demes[0]) + p(self._reference): -1}
        if len(demes) == len({*demes}) == 2:
            step = p(demes[0]) - p(demes[1])
            return {m + step: -0.5, m - step: -0.5}
        return {m - p(demes[-1]): -1} if demes else {}

    def _sparse(self, table: dict[Monomial, dict[Monomial, float]]) -> sparse.csr_matrix:
        index = self._index
        found = [(index[m], index[x], c) for m, row in table.items() for x, c in row.items()]
        rows, columns, values = np.array(found, float).reshape(-1, 3).T
        places = rows.astype(int), columns.astype(int)
        return sparse.csr_matrix((values, places), (len(index), len(index)))

    def matrices(self) -> sparse.coo_matrix:
        """The image of the first polynomial under each operator, then of the next, and so on."""
        rows, factors, which = (np.hstack([x[i] for x in self._images]) for i in (0, 2, 3))
        monomials = [m for each in self._images for m in each.monomials]
        images = Entries(rows, monomials, factors, which, self._terms.coefficients)
        blocks = self._terms.operators[which]
        return self._product(self._polynomials, images, blocks, max(self._count, 1)).tocoo()

    def rows(self, polynomials: Entries, count: int) -> sparse.csr_matrix:
        """The coordinates of some polynomials, a row for each."""
        return self._product(sparse.identity(count, format="csr"), polynomials)

    def handed_to(self, later: "MomentBasis", images: Entries) -> sparse.csr_matrix:
        """The coordinates of a later basis, given those of its monomials as polynomials here."""
        return self._product(later._polynomials, images)

    def _product(
        self, left: sparse.csr_matrix, entries: Entries, blocks: Counts | int = 0, count: int = 1
    ) -> sparse.csr_matrix:
        """Combine the rows of some blocks of entries by `left`, and give them in the basis.

        For one digit of the numerators, floats are exact. The digits are added from the highest, so
        a sum is rounded only when it is too large for the rest to cancel it.
        """
        size, rows = len(self._index), left.shape[0]
        columns = np.array([self._index[m] for m in entries.monomials], int) + size * blocks
        places = max(map(int.bit_length, entries.numerators), default=0) // _BITS + 1
        signs = np.array([(n > 0) - (n < 0) for n in entries.numerators], int)
        parts = digits(map(abs, entries.numerators), places) * signs[:, None]
        scale = entries.denominator.bit_length()
        total = sparse.csr_matrix((rows * count, len(self.monomials)))
        for place in reversed(range(places)):
            values = entries.factors * parts[entries.which, place]
            part = sparse.csr_matrix((values, (entries.rows, columns)), (rows, size * count))
            part = (left @ part).reshape(rows * count, size).tocsr()
            self._work.read(10 * len(values) + 5 * part.nnz * self._expansions.nnz / size)
            total = total + part @ self._expansions * np.ldexp(1.0, _BITS * place - scale)
        return total / (entries.denominator / 2**scale)


class _Terms:
    """The terms of some operators, in the variables of all demes."""

    def __init__(self, operators: Sequence[Placed], width: int, count: int) -> None:
        self.shifts: list[int] = []
        self.coefficients: list[int] = []
        found = []
        for number, (operator, demes) in enumerate(operators):
            places = [deme * width + i for deme in demes for i in range(width)]
            for c, powers, derivatives in operator.terms:
                by = [x for x, n in zip(places, derivatives, strict=True) for _ in range(n)]
                self.shifts.append(monomial_of(powers, places) - monomial_of(derivatives, places))
                self.coefficients.append(c)
                found.append((number, *by, count)[:3])  # `count` stands for no second derivative
        self.operators, self._first, self._second = np.array(found, int).reshape(-1, 3).T

    def images(self, monomials: Sequence[Monomial], exponents: Counts, first: int) -> Entries:
        """Each term's image of each monomial, in rows that are numbered from `first`."""
        padded = np.hstack([exponents, np.ones((len(exponents), 1), int)])
        rows, which = np.nonzero((padded > 0)[:, self._first])
        i, j = self._first[which], self._second[which]
        factors = padded[rows, i] * (padded[rows, j] - (i == j))
        rows, which, factors = (x[factors > 0] for x in (rows, which, factors))
        pairs = zip(rows.tolist(), which.tolist(), strict=True)
        found = [monomials[row] + self.shifts[term] for row, term in pairs]
        return Entries(rows + first, found, factors.astype(float), which, self.coefficients)


def entries_of(polynomials: Iterable[Iterable[tuple[Monomial, int, int]]]) -> Entries:
    """A row for each polynomial, whose terms have a monomial, a numerator and a denominator."""
    terms = [(row, *term) for row, polynomial in enumerate(polynomials) for term in polynomial]
    common = math.lcm(*{q for *_, q in terms})
    return Entries(
        np.array([row for row, *_ in terms], int),
        [m for _, m, _, _ in terms],
        np.ones(len(terms)),
        np.arange(len(terms)),
        [p * (common // q) for *_, p, q in terms],
        common,
    )


def _inverse(one: sparse.csr_matrix, lower: sparse.csr_matrix) -> sparse.csr_matrix:
    """Invert 1 + N as (1 - N)(1 + N^2)(1 + N^4)..., which ends since N only lowers monomials."""
    inverse = one - lower
    while (lower := lower @ lower).nnz:
        inverse = inverse + inverse @ lower
    return inverse
