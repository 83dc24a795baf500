"""The slow variables, which the fast process conserves, and the fast ones that complete them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, count
from typing import TypeAlias

import sympy as sp
from flint import nmod

from symcum.algebra.fields.numbers import Residues
from symcum.algebra.linear.span import Span
from symcum.algebra.linear.vectors import Vector
from symcum.algebra.names import listed, name_of
from symcum.algebra.polynomials import lowest_terms, symbols_of, terms_of
from symcum.errors import InputError, brief
from symcum.exact.elimination.fast_process import FastProcess
from symcum.models.model import p
from symcum.models.standard_form import collected
from symcum.models.systems import reading
from symcum.models.systems.system import System, in_frequencies
from symcum.output.text import text_of

Definitions: TypeAlias = dict[sp.Symbol, sp.Expr]  # new variables, each with its value in the old


class Independent:
    """A growing set of polynomials whose gradients are independent, at one point or in general."""

    def __init__(
        self, variables: Sequence[sp.Symbol], system: System, *, at_origin: bool = False
    ) -> None:
        """The polynomials are in these variables, and in the parameters of a system."""
        self._variables = variables
        self._field = Residues([*variables, *system.parameters, *system.drift])
        self._span = Span(self._field)
        self._point = dict.fromkeys(variables if at_origin else (), sp.S.Zero)

    def add(self, f: sp.Expr) -> bool:
        """Take a polynomial in, unless it is a function of those before it."""
        return self._span.add(self._gradient(f)) is not None

    def determines(self, f: sp.Expr) -> bool:
        """Whether a polynomial is a function of those that were taken in."""
        return not self._span.remainder(self._gradient(f))

    def _gradient(self, f: sp.Expr) -> Vector[nmod]:
        used = ((n, x) for n, x in enumerate(self._variables, 1) if f.has(x))
        slopes = {(n,): self._field.element(f.diff(x).xreplace(self._point)) for n, x in used}
        return {n: slope for n, slope in slopes.items() if slope}


def slow_variables(process: FastProcess, given: object) -> Definitions:
    """The slow variables that a user gave, or the usual ones. Nothing else may be conserved."""
    system, fast = process.system, process.fast
    found = Independent(system.variables, system)
    slow = _usual(process, found) if given is None else _read(process, given, found)
    if missing := next((f for f in process.rest.values() if not found.determines(f)), None):
        raise InputError(
            f"the slow variables ({listed(slow)}) are too few: what {fast} multiplies also "
            f"conserves {text_of(missing)}. Give them all in slow, as in {{'z': 'x + y'}}"
        )
    if not slow:
        raise InputError(
            f"what {fast} multiplies conserves nothing, so there is no slow variable. For large "
            f"{fast}, expand the result of expectation or expectation_series at inf"
        )
    return slow


def fast_variables(process: FastProcess, slow: Definitions) -> list[sp.Symbol]:
    """As many old variables as the slow ones leave undetermined."""
    found = Independent(process.system.variables, process.system, at_origin=True)
    for f in slow.values():
        found.add(f)
    return [x for x in process.moving if found.add(x)]


def _read(process: FastProcess, given: object, found: Independent) -> Definitions:
    system = process.system
    if not isinstance(given, Mapping) or not given:
        raise InputError(
            f"slow maps new names to polynomials in {listed(system.variables)}, as "
            f"{{'z': 'x + y'}} does; {brief(given)} does not"
        )
    slow = reading.definitions(given, "slow", system.variables, system.parameters)
    for z, f in slow.items():
        if f.has(process.fast):
            raise InputError(f"slow: {z} holds {process.fast}, which no slow variable can")
        if not process.conserves(f):
            raise InputError(
                f"slow: {z} = {text_of(f)} is not conserved by what {process.fast} multiplies, "
                f"which takes it to {text_of(lowest_terms(f.xreplace(process.rest)))}"
            )
        if not found.add(f):
            raise InputError(f"slow: {z} is a constant, or a function of the others; leave it out")
    return slow


def _usual(process: FastProcess, found: Independent) -> Definitions:
    """The variables that are left alone, those of pooled demes, and then means of frequencies."""
    system = process.system
    slow = {x: x for x in system.variables if x not in process.moving and found.add(x)}
    taken = {*map(name_of, (*slow, *system.parameters))}
    slow |= {z: f for z, f in _pooled(process) if name_of(z) not in taken and found.add(f)}
    if not all(map(found.determines, process.rest.values())):
        names = (sp.Symbol(f"z{n}") for n in count(1) if f"z{n}" not in taken)
        slow |= {next(names): f for f in _conserved_means(process) if found.add(f)}
    if len(slow) == 1 and name_of(p) not in map(name_of, system.parameters):
        return {p: next(iter(slow.values()))}
    return slow


def _pooled(process: FastProcess) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """A variable of one deme, such as D, wherever D_1, D_2, ... all come to rest at one value."""
    by_name = defaultdict(list)
    for x in process.moving:
        by_name[x.name.partition("_")[0]].append(process.rest[x])
    for name, values in by_name.items():
        if name and len(values) > 1 and len(set(values)) == 1:
            yield sp.Symbol(name), collected(values[0], process.system.variables)


def _conserved_means(process: FastProcess) -> Iterator[sp.Expr]:
    """The weighted sums of frequencies that are conserved, the shortest first, each from 0 to 1.

    Any such sum is its own value at rest, so it combines the linear parts of the frequencies'.
    """
    system = process.system
    plain, variables = in_frequencies(system)
    frequencies, unknowns = [*chain(*system.pools)], [*chain(*plain.pools)]
    sums = []
    for f in frequencies:
        terms = terms_of(f.xreplace(process.rest).xreplace(variables), unknowns)
        sums.append({frequencies[m.index(1)]: w for m, w in terms.items() if sum(m) == 1})
    for weights in sorted(filter(None, sums), key=len):
        if process.conserves(mean := _from_0_to_1(weights, system)):
            yield mean


def _from_0_to_1(weights: Mapping[sp.Expr, sp.Expr], system: System) -> sp.Expr:
    """A weighted sum of frequencies, shifted and scaled to the range of a frequency."""
    ones = dict.fromkeys(symbols_of(weights.values()), sp.S.One)

    def typical(weight: sp.Expr) -> sp.Expr:
        return weight.xreplace(ones)

    pools = [[sp.S.Zero, *(weights.get(f, sp.S.Zero) for f in pool)] for pool in system.pools]
    low, high = (sp.Add(*(end(pool, key=typical) for pool in pools)) for end in (min, max))
    total = sp.Add(*(w * f for f, w in weights.items()))
    return lowest_terms((total - low) / (high - low))
