"""Cumulant dynamics of selection, mutation and drift: exact, numerical and simulated.

The names in `__all__` and the module `symcum.strategies` are public; all else is private.

The theory is Rattray and Shapiro's. Docstrings cite the equations of their preprint,
https://arxiv.org/abs/adap-org/9907009, by number.
"""

import lazy_loader

from symcum import pickles

__version__ = "0.1.0"

# __init__.pyi lists the names. Each is imported on first use, so that the command line starts
# without waiting for SymPy.
__getattr__, _, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__.remove("strategies")  # it needs Hypothesis, which `import *` should not


def __dir__() -> list[str]:
    """`help` and completion get every name here, so `strategies` is listed only once imported."""
    return [*__all__, *{"strategies"} & globals().keys()]


pickles.stand_in_for_former_modules()
