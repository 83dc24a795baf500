"""Pickles name functions and classes by module, so this module never moves.

A result is pickled as a call of `restore` on its public name and its data. Released pickles name
the modules in which its class then was, and those are stood in for here.
"""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

_FORMER_MODULES = """
    model
    exact.approximant exact.coefficients exact.conjecture exact.covariance exact.diffusion
    exact.dynamics exact.equilibrium exact.proofs exact.slow_mode exact.spectrum exact.trajectory
    exact.triangle numeric.evaluation numeric.evaluation.program numeric.evaluation.quadrature
    numeric.kernel numeric.spectrum numeric.values simulation.run
    numeric.kernels numeric.kernels.kernel numeric.kernels.quadrature
    numeric.tabulation numeric.tabulation.values
"""  # checking, exact.series and numeric.solver are packages now, and call `former_names`
# What is not public under the same name today
_FORMER_NAMES = {
    "exact.approximant.Approximant": "PadeApproximant",
    "exact.proofs.Step": "ProofStep",
    "exact.triangle.Triangle": "CoefficientTable",
    "numeric.evaluation.program.Program": "kernels.released.ReleasedProgram",
    "numeric.evaluation.program.Step": "kernels.released.ReleasedStep",
    "numeric.evaluation.quadrature.softplus": "programs.quadrature.softplus",
    "numeric.kernels.quadrature.softplus": "programs.quadrature.softplus",
}
_Digits = tuple[int, str, int, int]
_PUBLIC = import_module("symcum")


def restore(name: str, data: Mapping[str, object]) -> object:
    """An instance of a public class, with the data that it was pickled with."""
    cls = getattr(_PUBLIC, name)
    instance = cls.__new__(cls)
    if hasattr(instance, "__setstate__"):
        instance.__setstate__(data)
    else:
        vars(instance).update(data)
    return instance


def reduced(instance: object, data: Mapping[str, object]) -> tuple[object, ...]:
    """What `__reduce__` gives. An instance of a user's own subclass keeps its class."""
    cls = type(instance)
    if getattr(_PUBLIC, cls.__name__, None) is cls:
        return restore, (cls.__name__, data)
    return object.__new__, (cls,), {**vars(instance), **data}


def mpmath_number(*parts: tuple[int, int]) -> object:
    """From the mantissa and exponent of each part. From 1.4, mpmath's own pickles round."""
    from mpmath import libmp, mp

    exact = tuple(libmp.from_man_exp(*part) for part in parts)
    return mp.make_mpc(exact) if len(exact) == 2 else mp.make_mpf(*exact)


def with_root_sums(expression: Any, sums: Mapping[object, tuple[Any, Any, Any]]) -> object:
    """An expression with a RootSum, given by its polynomial, summand and root, for each symbol."""
    root_sum = import_module("symcum.algebra.root_sums").root_sum
    return expression.xreplace({symbol: root_sum(*parts) for symbol, parts in sums.items()})


def former_names(module: str) -> Callable[[str], object]:
    """A `__getattr__` for a module that released pickles name."""

    def find(name: str) -> object:
        home = _FORMER_NAMES.get(f"{module.removeprefix('symcum.')}.{name}", name)
        if home == "Spectrum":
            _read_mpmath_1_3()
        if "." in home:
            home, _, name = home.rpartition(".")
            return getattr(import_module(f"symcum.{home}"), name)
        # In a package of today, a name such as `solve` is for one of its modules.
        if home not in _PUBLIC.__all__ or (home.islower() and sys.modules[module].__spec__):
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(_PUBLIC, home)

    return find


def stand_in_for_former_modules() -> None:
    for name in (f"symcum.{name}" for name in _FORMER_MODULES.split()):
        sys.modules[name] = ModuleType(name)
        vars(sys.modules[name]).update(__getattr__=former_names(name), __path__=[])


def _read_mpmath_1_3() -> None:
    """Give a later mpmath the two classes under which the digits of a Spectrum were pickled."""
    from mpmath import ctx_mp_python, mpc, mpf

    def exact(sign: int, mantissa: str, exponent: int, bits: int) -> tuple[int, ...]:
        return sign, int(mantissa, 16), exponent, bits

    class Real(mpf):  # type: ignore[misc]
        def __setstate__(self, state: _Digits) -> None:
            self._mpf_, self.__class__ = exact(*state), mpf

    class Complex(mpc):  # type: ignore[misc]
        def __setstate__(self, state: tuple[_Digits, _Digits]) -> None:
            self._mpc_, self.__class__ = tuple(exact(*part) for part in state), mpc

    vars(ctx_mp_python).setdefault("mpf", Real)
    vars(ctx_mp_python).setdefault("mpc", Complex)
