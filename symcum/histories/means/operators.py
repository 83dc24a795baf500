"""The generator of some demes, as a sum of fixed operators with weights.

There is one operator for each product of parameters in a deme's mean change, one for its genetic
drift, and one for each route of migration. So their matrices are derived once for a whole grid.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from math import prod
from typing import NamedTuple

import sympy as sp
from flint import fmpq

from symcum.algebra.linear.vectors import Index
from symcum.algebra.names import name_of
from symcum.algebra.polynomials import Ring, over_one_denominator, variables_first
from symcum.models.generator import Term, generator_parts
from symcum.models.systems.demes import inflow, sampling_drift
from symcum.models.systems.states import central_state
from symcum.models.systems.system import System, in_frequencies


@dataclass(frozen=True, eq=False)
class Operator:
    """Terms with whole coefficients, in the variables of one deme or of two in turn."""

    terms: tuple[Term[int], ...]


class Placed(NamedTuple):
    """An operator, and the numbers of the demes whose variables it has."""

    operator: Operator
    demes: tuple[int, ...]


class OperatorSum:
    """A differential operator with parameters, from the polynomial before each derivative."""

    def __init__(self, parts: Mapping[Index, sp.Expr], variables: Sequence[sp.Symbol]) -> None:
        ring, count = Ring(variables_first(variables, *parts.values())), len(variables)
        numerators, common = over_one_denominator([*map(ring.ratio, parts.values())], ring.one)
        grouped = defaultdict(list)
        for by, numerator in zip(parts, numerators, strict=True):
            derivatives = tuple(map(by.count, range(count)))
            for exponents, c in numerator.terms():
                powers = tuple(map(int, exponents))
                grouped[powers[count:]].append(Term(int(c), powers[:count], derivatives))
        self._names = [*map(name_of, ring.symbols[count:])]
        self._operators = {powers: Operator(tuple(terms)) for powers, terms in grouped.items()}
        self._denominator = [(tuple(map(int, m[count:])), c) for m, c in common.terms()]

    def at(self, values: Mapping[str, fmpq], *demes: int) -> Iterator[tuple[Placed, fmpq]]:
        """The operators whose weights are not 0 at some values of the parameters."""

        def product(powers: Index) -> fmpq:
            factors = (values[name] ** n for name, n in zip(self._names, powers, strict=True))
            return prod(factors, start=fmpq(1))

        denominator = sum((c * product(powers) for powers, c in self._denominator), fmpq(0))
        for powers, operator in self._operators.items():
            if weight := product(powers):
                yield Placed(operator, demes), weight / denominator


class DemeOperators(NamedTuple):
    """What happens in a deme. A size divides `sampling`, and a rate multiplies `migration`."""

    mean_change: OperatorSum
    sampling: OperatorSum
    migration: OperatorSum  # into the first deme from the second


@lru_cache(32)
def operators_of(system: System) -> DemeOperators:
    x, each = system.variables, range(len(system.variables))
    other = [sp.Dummy() for _ in x]
    ito = sampling_drift(system)
    sampling = generator_parts(ito, system.covariance.tolist(), lambda b: b / 2)
    return DemeOperators(
        OperatorSum({(i,): system.drift[i] - ito[i] for i in each}, x),
        OperatorSum(sampling, x),
        OperatorSum({(i,): f for i, f in enumerate(inflow(system, x, other))}, [*x, *other]),
    )


class Variables(NamedTuple):
    """What the choice of a basis needs to know of a deme's variables."""

    degrees: tuple[int, ...]  # of each in the frequencies of its pool: 2 for D
    alleles: tuple[int, ...]  # the numbers of those that are 0 or 1 when there is no variation
    centre: Mapping[sp.Symbol, sp.Expr]  # their values where all types are equally common
    balanced: tuple[int, ...] = ()  # the alleles that would neither rise nor fall from there


@lru_cache(32)
def variables_of(system: System) -> Variables:
    plain, old = in_frequencies(system)
    frequencies = [*chain(*plain.pools)]
    formulas = [old[x] for x in system.variables]
    none = dict.fromkeys(frequencies, sp.S.Zero)
    corners = [none, *(none | {f: sp.S.One} for f in frequencies)]
    rings = (Ring(variables_first(frequencies, f)) for f in formulas)
    powers = (ring.ratio(f)[0].monoms() for ring, f in zip(rings, formulas, strict=True))
    return Variables(
        tuple(int(max(sum(m[: len(frequencies)]) for m in each)) for each in powers),
        tuple(i for i, f in enumerate(formulas) if {*map(f.xreplace, corners)} == {0, 1}),
        central_state(system),
    )
