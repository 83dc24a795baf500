"""What a truncated series has left out, followed through all that is done to its formula."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace

import sympy as sp

from symcum.algebra.gathering import denominators_in, gathered
from symcum.algebra.series.laurent import Approach, laurent, leading
from symcum.errors import InputError
from symcum.output.text import text_of


@dataclass(frozen=True)
class Remainder:
    """Terms of the order small^power, whose coefficients are unknown.

    Those are taken to be finite while the `others` are, and while none of the `divisors` is 0.
    """

    small: sp.Expr
    power: int
    others: tuple[sp.Expr, ...]
    divisors: tuple[sp.Expr, ...]
    shown: bool = True  # as an O-term, which a Padé approximant does not have

    def mapped(self, change: Callable[[sp.Expr], sp.Expr]) -> "Remainder":
        """The remainder once `change` has put values in."""
        others, divisors = (tuple(map(change, x)) for x in (self.others, self.divisors))
        return replace(self, small=change(self.small), others=others, divisors=divisors)

    def differentiated(self, x: sp.Symbol) -> "Remainder":
        """The remainder of the derivative. A power of x falls by one, and so does that of 1/x."""
        if not self.small.has(x):
            return self
        if not (self.small * x).has(x) and not self._mixed(x):
            return replace(self, power=self.power + 1)
        if self.power < 2:
            raise InputError(
                f"{self._described()}, so it says nothing of the derivative in {x}; derive it to a "
                "higher order"
            )
        return replace(self, power=self.power - 1)

    def order_at(self, approach: Approach) -> float:
        """The power of the distance at which it starts, or inf if that sets it no bound."""
        x = approach.x
        if not self.small.has(x):
            return math.inf
        start, lead = leading(self.small, approach)
        if start < 0:
            raise InputError(
                f"{self._described()}, which is not small as {approach}; it says nothing there"
            )
        if start == 0:
            return 0 if lead.is_number else math.inf
        grows = any(leading(f, approach)[0] < 0 for f in self.others if f.has(x))
        if grows or any(leading(f, approach)[0] > 0 for f in self.divisors if f.has(x)):
            raise InputError(
                f"{self._described()}, and with the values put in, the coefficients of those terms "
                f"may grow as fast as {text_of(self.small)} shrinks. Put the values in the model, "
                "with its own subs, and derive the series again"
            )
        return start * self.power

    def trimmed(self, f: sp.Expr, outer: Collection[sp.Symbol]) -> sp.Expr:
        """A polynomial in the series' own symbol, without the powers that are not known."""
        y, order = self.expansion() or (None, 0)
        if y is None or not y.is_Symbol or not f.is_polynomial(y):
            return f
        return gathered(
            sp.Add(*(c * y**n for n, c in laurent(f, Approach(y, sp.S.Zero), order).items())), outer
        )

    def expansion(self) -> tuple[sp.Expr, int] | None:
        """The O-term as a `Formula` has it, if it can be written in one symbol."""
        if not self.shown or len(symbols := self.small.free_symbols) != 1 or self._mixed(*symbols):
            return None
        base, exponent = self.small.as_coeff_Mul()[1].as_base_exp()
        if base.is_Symbol and exponent.is_Integer:
            return base ** sp.sign(exponent), abs(int(exponent)) * self.power - 1
        return self.small, self.power - 1

    def _mixed(self, x: sp.Symbol) -> bool:
        return any(f.has(x) for f in (*self.others, *self.divisors))

    def _described(self) -> str:
        return f"the formula is from a series that leaves out O({text_of(self.small**self.power)})"


def remainder_of(
    formulas: Iterable[sp.Expr],
    small: sp.Expr,
    order: int,
    symbols: Iterable[sp.Symbol],
    nonzero: Iterable[sp.Expr],
) -> Remainder:
    """The remainder of formulas that are series to this order, in these symbols."""
    own = small.free_symbols
    divisors = (f for f in (*denominators_in(formulas), *nonzero) if not f.has(*own))
    return Remainder(small, order + 1, tuple(x for x in symbols if x not in own), tuple(divisors))
