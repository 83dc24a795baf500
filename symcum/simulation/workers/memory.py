"""Refusing a run that cannot fit in memory."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from symcum.errors import InputError

_MEMBERSHIP = Path("/proc/self/cgroup")
_CGROUPS = Path("/sys/fs/cgroup")


def require(needed: float, advice: str, free: float | None = None) -> None:
    """Refuse more bytes than are `free`, which by default is what this process can have."""
    free = available() if free is None else free
    if needed > free:
        raise InputError(
            f"this run needs about {needed / 1e9:,.1f} GB of memory, and "
            f"{max(free, 0) / 1e9:,.1f} GB is available; {advice}"
        )


def available() -> float:
    """The bytes that this process can hope for; infinite where the system does not say."""
    return min(shared(), _address_space())


def shared() -> float:
    """The bytes that this process and its workers can hope for together."""
    free = math.inf
    with suppress(OSError):
        free = psutil.virtual_memory().available
    return min([free, *_room_in_cgroups()])


def _address_space() -> float:
    """The bytes that `ulimit -v` leaves. Each process has that limit to itself."""
    if hasattr(psutil, "RLIMIT_AS"):  # Windows and macOS enforce none
        with suppress(OSError, psutil.Error):
            process = psutil.Process()
            limit, _ = process.rlimit(psutil.RLIMIT_AS)
            if limit != psutil.RLIM_INFINITY:
                return float(limit - process.memory_info().vms)
    return math.inf


def _room_in_cgroups() -> Iterator[int]:
    """The bytes left in this process's cgroup and in each above it, which psutil does not read."""
    for version_1, path in re.findall(r"^\d+:(|.*\bmemory\b.*?):/(.*)", _read(_MEMBERSHIP), re.M):
        root = _CGROUPS / "memory" if version_1 else _CGROUPS
        for group in (Path(path), *Path(path).parents):
            limit = _read(root / group / ("memory.limit_in_bytes" if version_1 else "memory.max"))
            if limit.strip().isdigit():
                names = "total_rss|total_shmem" if version_1 else "anon|shmem"
                # The group's whole usage counts cached files, which would make way. Shared memory,
                # such as the files in /dev/shm, is counted with those, but would not.
                used = re.findall(rf"^(?:{names}) (\d+)", _read(root / group / "memory.stat"), re.M)
                yield int(limit) - sum(map(int, used))


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="surrogateescape")
    except OSError:
        return ""
