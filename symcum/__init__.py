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
    pass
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
