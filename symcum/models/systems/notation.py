"""The names under which the coefficients of a generator are shown."""

from collections.abc import Sequence
from itertools import chain

import sympy as sp

_LETTERS = "abc", "ABC", "fgw"  # for a drift, a covariance and any higher derivative


class Notation:
    """a_x for a drift and b_x_y for a covariance, or other letters if a symbol has those names."""

    def __init__(self, variables: Sequence[sp.Symbol], parameters: Sequence[sp.Symbol]) -> None:
        self._plain = not any("_" in x.name for x in variables)
        symbols = (x for x in (*parameters, *variables) if "_" in x.name or not self._plain)
        stems = {x.name.partition("_")[0] for x in symbols}
        self.letters = next(filter(stems.isdisjoint, _LETTERS), _LETTERS[0])
        a, b = map(sp.Symbol, self.letters[:2])
        listed = [*chain(*((", ", x) for x in variables))][1:]
        self.legend: tuple[str | sp.Expr, ...] = (  # the words of a sentence
            *("The drift ", a, " and the covariance ", b, " of ", *listed),
            ". A covariance that is not shown is 0",
        )

    def coefficient(self, by: Sequence[sp.Symbol]) -> tuple[str, sp.Expr]:
        """The name in code, and the label, of the coefficient of a derivative by some variables.

        The label is b_x_y; but b(x_1, x_2) where names have subscripts, which would run together.
        """
        kind, subscripts = min(len(by), 3) - 1, "".join(f"_{x}" for x in by)
        letter = self.letters[kind]
        label = sp.Symbol(letter + subscripts) if self._plain else sp.Function(letter)(*by)
        return _LETTERS[0][kind] + subscripts, label
