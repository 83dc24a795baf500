"""What memory there is, on systems that are mocked and in cgroups that are folders of the test."""

import math
from types import SimpleNamespace

import psutil
import pytest

import symcum as sc
from symcum.simulation.workers import memory

GB = 10**9
NO_LIMIT_1 = 9223372036854771712  # as version 1 writes it


@pytest.fixture(autouse=True)
def system(monkeypatch, tmp_path):
    """Like Windows and macOS: 8 GB free, and no cgroups or limit. Call it to write files."""
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=8 * GB))
    monkeypatch.delattr(psutil, "RLIMIT_AS", raising=False)
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "cgroup")
    monkeypatch.setattr(memory, "_CGROUPS", tmp_path)

    def write(files):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n")

    return write


def test_a_run_is_refused_by_what_psutil_reports(monkeypatch):
    options = {"population_size": 10, "loci": 10**6, "method": "frequency"}
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=GB // 10))
    with pytest.raises(sc.InputError, match=r"0\.1 GB is available; lower population_size"):
        sc.simulate(sc.wright_fisher(1, 0), 0, **options)


def test_a_system_that_does_not_say(monkeypatch):
    def no_proc():
        raise FileNotFoundError("/proc/meminfo")

    monkeypatch.setattr(psutil, "virtual_memory", no_proc)
    assert memory.available() == math.inf


@pytest.mark.parametrize(
    ("membership", "files", "gigabytes"),
    [
        ("0::/job/step", {"job/step/memory.max": 2 * GB, "job/memory.max": 3 * GB}, 2),
        ("0::/job/step", {"job/step/memory.max": "max", "job/memory.max": 3 * GB}, 3),
        ("0::/job/step", {"other/memory.max": GB, "job/step/task/memory.max": GB}, 8),
        ("0::/job", {"job/memory.max": 20 * GB}, 8),
        ("0::/", {"memory.max": GB}, 1),
        (
            "0::/job",
            {"job/memory.max": 5 * GB, "job/memory.stat": f"anon {GB}\nfile {3 * GB}\nanon_thp 0"},
            4,
        ),
        (
            "5:cpu,cpuacct:/other\n4:memory:/job/step\n0::/",
            {
                "memory/other/memory.limit_in_bytes": GB,
                "memory/job/step/memory.limit_in_bytes": NO_LIMIT_1,
                "memory/job/memory.limit_in_bytes": 6 * GB,
                "memory/job/memory.stat": f"rss 0\ntotal_cache {GB}\ntotal_rss {2 * GB}",
            },
            4,
        ),
        (
            "0::/job",
            {
                "job/memory.max": 5 * GB,
                "job/memory.stat": f"anon {GB}\nfile {4 * GB}\nshmem {3 * GB}\nshmem_thp {GB}",
            },
            1,
        ),
        (
            "4:memory:/",
            {
                "memory/memory.limit_in_bytes": 6 * GB,
                "memory/memory.stat": f"shmem {GB}\ntotal_rss {GB}\ntotal_shmem {3 * GB}",
            },
            2,
        ),
        ("4:blkio,memory:/a:b", {"memory/a:b/memory.limit_in_bytes": 2 * GB}, 2),
        # A container sees its own group as the root, under the name that the host gives it.
        ("4:memory:/docker/3f", {"memory/memory.limit_in_bytes": 2 * GB}, 2),
    ],
)
def test_the_tightest_cgroup_above_this_process(system, membership, files, gigabytes):
    system({"cgroup": membership, **files})
    assert memory.available() == memory.shared() == gigabytes * GB


@pytest.mark.parametrize(("limit", "gigabytes"), [(3 * GB, 2), (-1, 8)])
def test_a_limit_on_address_space_is_for_each_process(monkeypatch, limit, gigabytes):
    process = SimpleNamespace(
        rlimit={9: (limit, -1)}.get, memory_info=lambda: SimpleNamespace(vms=GB)
    )
    for name, value in {"RLIMIT_AS": 9, "RLIM_INFINITY": -1, "Process": lambda: process}.items():
        monkeypatch.setattr(psutil, name, value, raising=False)
    assert (memory.available(), memory.shared()) == (gigabytes * GB, 8 * GB)
