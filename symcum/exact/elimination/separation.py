"""A system in the variables that separate its fast process from the rest."""

from dataclasses import replace
from functools import reduce

import sympy as sp

from symcum.algebra.linear.vectors import Index
from symcum.algebra.names import listed
from symcum.algebra.operators import Operator
from symcum.algebra.polynomials import Ratio
from symcum.errors import InputError
from symcum.exact.elimination.fast_process import FastProcess
from symcum.exact.elimination.recursion import Elimination
from symcum.exact.elimination.slow_variables import fast_variables, slow_variables
from symcum.models.standard_form import collected_in
from symcum.models.systems.changes import NoInverseError, Step, steps
from symcum.models.systems.ito import Polynomials
from symcum.models.systems.system import System

_WORTH_COLLECTING = 24  # terms: a longer coefficient is for programs, and is left multiplied out


class Separation:
    """It states the results of the elimination in SymPy, in the `slow` variables."""

    def __init__(self, system: System, fast: sp.Symbol, slow: object) -> None:
        self.process = process = FastProcess(system, fast)
        self.slow = slow_variables(process, slow)
        self._ring = ring = process.diffusion.ring
        self._steps: list[Step] = []
        count, others = len(self.slow), fast_variables(process, self.slow)
        # Two changes in turn have far shorter inverses than the one that they make together.
        try:
            if count + len(others) != ring.count:
                raise NoInverseError
            self._steps += steps(ring, [*map(ring.ratio, [*self.slow.values(), *others])])
        except NoInverseError:
            raise InputError(
                f"the slow variables ({listed(self.slow)}) do not determine the state of rest as a "
                "polynomial. Give others in slow, such as frequencies or their weighted means"
            ) from None
        distances = [self._in_new(x - process.rest[x]) for x in others]
        self._steps += steps(ring, [*ring.variables[:count], *distances])
        changed = reduce(Polynomials.after, self._steps, replace(process.diffusion, pools=[]))
        process.require_decay(changed, len(self.slow))
        self._elimination = Elimination(changed, [*self.slow], fast)

    def generator(self, k: int) -> dict[Index, sp.Expr]:
        """The coefficients at the power k of 1/fast, by their counts of derivatives."""
        found = self._elimination.operators.coefficients(self._elimination.generator(k))
        in_order = sorted(found, key=lambda counts: (sum(counts), [-n for n in counts]))
        return {counts: self._written(found[counts]) for counts in in_order}

    def mean(self, k: int, statistic: sp.Expr) -> sp.Expr:
        """The coefficient of that power in the quasi-equilibrium value of a statistic."""
        operators = self._elimination.operators
        found = operators.coefficients(self._elimination.projected(k, self._in_new(statistic)))
        return self._written(found.get((0,) * len(self.slow), operators.zero))

    def _in_new(self, polynomial: sp.Expr) -> Ratio:
        backward = (step.backward for step in self._steps)
        return reduce(self._ring.substituted, backward, self._ring.ratio(polynomial))

    def _written(self, coefficient: Operator) -> sp.Expr:
        ring = self._elimination.operators.ring
        above, below = ring.reduced(*coefficient)
        if len(above) <= _WORTH_COLLECTING:
            return collected_in(ring, len(self.slow), above, below)
        if below.is_constant():
            return ring.expression(above, int(below.leading_coefficient()))
        return ring.quotient(above, below)
