"""A system in the variables that separate its fast process from the rest."""

from dataclasses import replace

import sympy as sp

from symcum.algebra.linear.vectors import Index
from symcum.algebra.names import listed
from symcum.algebra.operators import Operator
from symcum.errors import InputError
from symcum.exact.elimination.fast_process import FastProcess
from symcum.exact.elimination.recursion import Elimination
from symcum.exact.elimination.slow_variables import fast_variables, slow_variables
from symcum.models.standard_form import collected_in
from symcum.models.systems.changes import NoInverseError
from symcum.models.systems.system import System

_WORTH_COLLECTING = 24  # terms: a longer coefficient is for programs, and is left multiplied out


class Separation:
    """A system in slow variables and distances from rest, and its elimination in SymPy's terms."""

    def __init__(self, system: System, fast: sp.Symbol, slow: object) -> None:
        self.process = process = FastProcess(system, fast)
        self.slow = slow_variables(process, slow)
        whole, ring = replace(process.diffusion, pools=[]), process.diffusion.ring
        count, others = len(self.slow), fast_variables(process, self.slow)
        # Two changes in turn have far shorter inverses than the one that they make together.
        try:
            if count + len(others) != ring.count:
                raise NoInverseError
            apart = whole.changed([*map(ring.ratio, [*self.slow.values(), *others])])
        except NoInverseError:
            raise InputError(
                f"the slow variables ({listed(self.slow)}) do not determine the state of rest as a "
                "polynomial. Give others in slow, such as frequencies or their weighted means"
            ) from None
        distances = [apart.rewritten(x - process.rest[x]) for x in others]
        self._changed = changed = apart.changed([*ring.variables[:count], *distances])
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
        projected = self._elimination.projected(k, self._changed.rewritten(statistic))
        found = operators.coefficients(projected)
        return self._written(found.get((0,) * len(self.slow), operators.zero))

    def _written(self, coefficient: Operator) -> sp.Expr:
        ring = self._elimination.operators.ring
        above, below = ring.reduced(*coefficient)
        if len(above) <= _WORTH_COLLECTING:
            return collected_in(ring, len(self.slow), above, below)
        if below.is_constant():
            return ring.expression(above, int(below.leading_coefficient()))
        return ring.quotient(above, below)
