"""A system in the variables that separate its fast process from the rest."""

from dataclasses import replace
from functools import cached_property

import sympy as sp

from symcum.algebra.linear.vectors import Index
from symcum.algebra.names import listed
from symcum.algebra.operators import Operator
from symcum.errors import InputError
from symcum.exact.elimination.fast_process import FastProcess
from symcum.exact.elimination.recursion import Elimination
from symcum.exact.elimination.slow_variables import fast_variables, slow_variables
from symcum.models.standard_form import collected_in
from symcum.models.systems.changes import NoInverseError, Step, steps
from symcum.models.systems.system import System

_WORTH_COLLECTING = 40  # terms: a longer coefficient is for programs, and is left multiplied out


class Separation:
    """It states the results of the elimination in SymPy, in the `slow` variables."""

    def __init__(self, system: System, fast: sp.Symbol, slow: object) -> None:
        self.process = process = FastProcess(system, fast)
        self.slow = slow_variables(process, slow)
        self._ring = process.diffusion.ring
        self._new = [
            *map(self._ring.ratio, [*self.slow.values(), *fast_variables(process, self.slow)])
        ]
        try:
            if len(self._new) != len(system.variables):
                raise NoInverseError
            changed = replace(process.diffusion, pools=[]).changed(self._new)
        except NoInverseError:
            raise InputError(
                f"the slow variables ({listed(self.slow)}) do not determine the state of rest as a "
                "polynomial. Give others in slow, such as frequencies or their weighted means"
            ) from None
        process.require_decay(changed, len(self.slow))
        self._elimination = Elimination(changed, [*self.slow], fast)

    def generator(self, k: int) -> dict[Index, sp.Expr]:
        """The coefficients at the power k of 1/fast, by their counts of derivatives."""
        found = self._elimination.operators.coefficients(self._elimination.generator(k))
        in_order = sorted(found, key=lambda counts: (sum(counts), [-n for n in counts]))
        return {counts: self._written(found[counts]) for counts in in_order}

    def mean(self, k: int, statistic: sp.Expr) -> sp.Expr:
        """The coefficient of that power in the quasi-equilibrium value of a statistic."""
        f = self._ring.ratio(statistic)
        for step in self._steps:
            f = self._ring.substituted(f, step.backward)
        operators = self._elimination.operators
        found = operators.coefficients(self._elimination.projected(k, f))
        return self._written(found.get((0,) * len(self.slow), operators.zero))

    @cached_property
    def _steps(self) -> list[Step]:
        return steps(self._ring, self._new)

    def _written(self, coefficient: Operator) -> sp.Expr:
        ring = self._elimination.operators.ring
        if len(coefficient[0]) > _WORTH_COLLECTING:
            return ring.quotient(*coefficient)
        return collected_in(ring, len(self.slow), *ring.reduced(*coefficient))
