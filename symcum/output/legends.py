"""The note that says what the cumulants are, wherever a result shows them."""

import sympy as sp

from symcum.output.text import sentence

_K1, _K2, _K3, _P = sp.symbols("k1 k2 k3 p")


def cumulant_legend(count: int) -> str:
    """What the first `count` cumulants are.

    >>> print(cumulant_legend(2))
    k1 is the mean frequency, and k2 is the mean of p*(1 - p), half the heterozygosity
    """
    words: list[str | sp.Basic] = [_K1, " is the mean frequency"]
    if count > 1:
        words += [", and ", _K2, " is the mean of ", _P * (1 - _P), ", half the heterozygosity"]
    if count > 2:
        words += ["; ", _K3, " and so on are the higher cumulants per locus"]
    return sentence(*words)
