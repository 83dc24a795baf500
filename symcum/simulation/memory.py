"""Refusing a run that cannot fit in memory."""

import math
import os
import re
from contextlib import suppress
from pathlib import Path

from symcum.errors import InputError

# Where Linux states what is free, and what a container or this process may use: (file, line, unit)
_CEILINGS = (
    ("/proc/meminfo", r"MemAvailable:\s*(\d+)", 1024),
    ("/proc/self/limits", r"Max address space\s*(\d+)", 1),
    ("/sys/fs/cgroup/memory.max", r"(\d+)", 1),
    ("/sys/fs/cgroup/memory/memory.limit_in_bytes", r"(\d+)", 1),
)


def available() -> float:
    """The bytes that this process can hope for; infinite where the system does not say."""
    ceilings = [math.inf]
    with suppress(AttributeError, ValueError, OSError):  # Windows has no sysconf
        ceilings.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path, line, unit in _CEILINGS:
        with suppress(OSError):
            if found := re.search(line, Path(path).read_text()):
                ceilings.append(int(found[1]) * unit)
    return min(ceiling for ceiling in ceilings if ceiling > 0)


def require(needed: float, advice: str) -> None:
    if needed > (free := available()):
        raise InputError(
            f"this run needs about {needed / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB is "
            f"available; {advice}"
        )
