"""Every comparison, or those of the areas named: python -m benchmarks [AREA ...]."""

import argparse
import os
import platform
from importlib import import_module
from importlib.metadata import version

AREAS = [
    "series",
    "theory",
    "models",
    "systems",
    "in_time",
    "trait",
    "elimination",
    "fixation",
    "kernels",
    "solver",
    "system_solver",
    "spectrum",
    "disequilibrium",
    "simulation",
]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("areas", nargs="*", metavar="AREA", help=", ".join(AREAS))
    areas = parser.parse_args().areas or AREAS
    if unknown := set(areas) - set(AREAS):
        parser.error(f"the areas are {', '.join(AREAS)}, not {', '.join(sorted(unknown))}")
    libraries = (f"{name} {version(name)}" for name in ("sympy", "python-flint", "numpy", "scipy"))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    print(", ".join(libraries))
    for area in areas:
        print(f"\n{area}", flush=True)
        import_module(f"benchmarks.{area}").run()
