"""The signs that a limit needs, as that of a rate does when the time goes to infinity.

A sign is guessed from some ordinary values of the symbols, and then stated as a condition of the
result. So a wrong guess cannot make the result wrong.
"""

import math
import random
from collections.abc import Collection
from dataclasses import dataclass, field

import sympy as sp

from symcum.algebra.polynomials import symbols_of
from symcum.errors import InputError
from symcum.evaluation.working.steps import Symbols
from symcum.output.text import text_of
from symcum.output.views import REAL

_TRIALS = 12
_SMALL = 1e-6  # for the parameter of a series, at which its first term gives its sign


@dataclass
class Signs:
    """Gives the sign of an expression, and keeps what it has thereby taken to be `positive`."""

    symbols: Symbols
    small: Collection[sp.Symbol]
    positive: list[sp.Expr] = field(default_factory=list)

    def __call__(self, f: sp.Expr) -> int:
        if f.is_positive or f.is_negative:
            return 1 if f.is_positive else -1
        draw = random.Random(0)
        points = ({x: self._ordinary(x, draw) for x in symbols_of([f])} for _ in range(_TRIALS))
        signs = {sp.sign(f.xreplace(point)) for point in points}
        if signs not in ({sp.S.One}, {sp.S.NegativeOne}):
            raise InputError(
                f"this depends on the sign of {text_of(f)}, which is not known; first put in "
                "numbers, or symbols that settle it, with subs"
            )
        sign = int(signs.pop())
        self.positive.append((sign * f).as_content_primitive()[1])
        return sign

    def _ordinary(self, x: sp.Symbol, draw: random.Random) -> sp.Float:
        """A value within the symbol's range, which is positive if it can be."""
        allowed, u = self.symbols.get(x, REAL), draw.random()
        if math.isfinite(allowed.high - allowed.low):
            return sp.Float(allowed.low + u * (allowed.high - allowed.low))
        size = _SMALL * u if x in self.small else max(allowed.low, 0) + 10 ** (4 * u - 2)
        return sp.Float(-size if x.is_nonpositive else size)
