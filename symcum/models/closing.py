"""The search for moments that close, over any field.

The moments close if a finite set of them has equations that involve no other moments. The least
such set is found by applying the generator until its images bring nothing new. Formulas search
modulo a prime or over rational functions, and `solve` over the rationals.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from operator import mul, sub

from symcum.algebra.fields.field import E, Field
from symcum.algebra.linear.blocks import EndlessError, highest_degree
from symcum.algebra.linear.span import Span
from symcum.algebra.linear.vectors import Index, Vector
from symcum.models.generator import Generator


def search(
    span: Span[E],
    generator: Generator[E],
    statistics: Sequence[Vector[E]],
    image: Callable[[Vector[E]], Vector[E]] | None = None,
) -> Iterator[int]:
    """Grow a span until it holds the statistics and their images. EndlessError if it never will.

    After each new row it gives the number of monomials met so far, so that the caller can stop
    at its own limits. `image` may be a faster way to apply the generator.
    """
    field, pending = span.field, deque(statistics)
    met = set().union(*statistics)
    highest = highest_degree(met)
    if any(_climbs(field, generator, f, highest) for f in statistics if f):
        raise EndlessError
    while pending:
        if (row := span.add(pending.popleft())) is not None:
            pending.append(image(row) if image else generator.image(field, row))
            met |= pending[-1].keys()
            if max(map(sum, met)) > highest:
                raise EndlessError
            yield len(met)


def _climbs(field: Field[E], generator: Generator[E], f: Vector[E], highest: int) -> bool:
    """A quick proof that the degree rises past `highest`, as under selection in many variables.

    In any order of the monomials, the leading term of L f comes from those of f and of L alone,
    unless they give 0. The order is by weight, and each variable is tried as the first after that.
    """
    if generator.rise <= 0:
        return False
    weights = _weights(generator)
    shifts = [tuple(map(sub, term.powers, term.derivatives)) for term in generator.terms]
    if all(sum(map(mul, weights, shift)) <= 0 for shift in shifts):
        return False
    for first in range(len(weights)):

        def rank(index: Index, first: int = first) -> tuple[int, Index]:
            return sum(map(mul, weights, index)), index[first:] + index[:first]

        steps = [*map(rank, shifts)]
        top = max(steps)
        leading = Generator(
            tuple(t for t, s in zip(generator.terms, steps, strict=True) if s == top)
        )
        term = {max(f, key=rank): field.one}
        while term := leading.image(field, term):
            if sum(*term) > highest:
                return True
    return False


def _weights(generator: Generator[E]) -> list[int]:
    """Each variable's degree in the frequencies, which is half that of its variance: 2 for D."""
    weights = [1] * len(generator.terms[0].powers)
    for _, powers, derivatives in generator.terms:
        if 2 in derivatives:
            i = derivatives.index(2)
            weights[i] = max(weights[i], sum(powers) // 2)
    return weights
