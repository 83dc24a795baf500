"""Cumulant dynamics of selection, mutation and drift: exact, numerical and simulated.

The names in `__all__` and the module `symcum.strategies` are public; all else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Each is imported on first use, so that the command line starts without waiting for SymPy.
_HOMES = {
    "errors": "SymcumError InputError ConvergenceError",
    "model": "Model wright_fisher p t alpha beta",
    "exact.coefficients": "cumulant_polynomial k_coefficient m_coefficient",
    "exact.dynamics": "equations",
    "exact.series": "Series",
    "exact.spectrum": "eigenvalue_series eigenvector_series",
    "exact.trajectory": "trajectory_series",
    "exact.equilibrium": "fixed_point",
    "exact.slow_mode": "adiabatic",
    "exact.covariance": "fluctuations",
    "exact.diffusion": "diffusion_equation",
    "exact.conjecture": "Identity",
    "exact.proofs": "identities",
    "numeric.kernel": "Kernel lambdify",
    "numeric.solver": "solve",
    "numeric.spectrum": "eigenvalues",
    "simulation.run": "simulate",
    "checking": "check",
    "storage": "export latex load save",
    "plotting": "plot",
}
_HOME = {name: module for module, names in _HOMES.items() for name in names.split()}

if TYPE_CHECKING:
    from symcum.checking import check as check
    from symcum.errors import ConvergenceError as ConvergenceError
    from symcum.errors import InputError as InputError
    from symcum.errors import SymcumError as SymcumError
    from symcum.exact.coefficients import cumulant_polynomial as cumulant_polynomial
    from symcum.exact.coefficients import k_coefficient as k_coefficient
    from symcum.exact.coefficients import m_coefficient as m_coefficient
    from symcum.exact.conjecture import Identity as Identity
    from symcum.exact.covariance import fluctuations as fluctuations
    from symcum.exact.diffusion import diffusion_equation as diffusion_equation
    from symcum.exact.dynamics import equations as equations
    from symcum.exact.equilibrium import fixed_point as fixed_point
    from symcum.exact.proofs import identities as identities
    from symcum.exact.series import Series as Series
    from symcum.exact.slow_mode import adiabatic as adiabatic
    from symcum.exact.spectrum import eigenvalue_series as eigenvalue_series
    from symcum.exact.spectrum import eigenvector_series as eigenvector_series
    from symcum.exact.trajectory import trajectory_series as trajectory_series
    from symcum.model import Model as Model
    from symcum.model import alpha as alpha
    from symcum.model import beta as beta
    from symcum.model import p as p
    from symcum.model import t as t
    from symcum.model import wright_fisher as wright_fisher
    from symcum.numeric.kernel import Kernel as Kernel
    from symcum.numeric.kernel import lambdify as lambdify
    from symcum.numeric.solver import solve as solve
    from symcum.numeric.spectrum import eigenvalues as eigenvalues
    from symcum.plotting import plot as plot
    from symcum.simulation.run import simulate as simulate
    from symcum.storage import export as export
    from symcum.storage import latex as latex
    from symcum.storage import load as load
    from symcum.storage import save as save
else:
    __all__ = sorted(_HOME)

    def __getattr__(name: str) -> Any:
        if name == "strategies":
            return import_module("symcum.strategies")
        if name not in _HOME:
            raise AttributeError(f"module 'symcum' has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"symcum.{_HOME[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
