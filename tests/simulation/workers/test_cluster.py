"""A real Dask cluster on loopback, whose workers are processes that can be killed."""

import logging
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

import pytest
from distributed import Client, LocalCluster

import symcum as sc
from symcum.simulation.workers import cluster

WORKER = """
import asyncio, sys
from distributed import Worker

async def work():
    options = dict(nthreads=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    async with Worker(sys.argv[1], local_directory=sys.argv[2], **options) as worker:
        await worker.finished()

asyncio.run(work())
"""


def simulate(time, **options):
    return sc.simulate(
        sc.wright_fisher(2, 0.5), [0, time], population_size=500, loci=3200, replicates=24, seed=1,
        **options,
    )  # fmt: skip


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.fixture
def empty():
    """A scheduler without workers."""
    with LocalCluster(
        n_workers=0, host="127.0.0.1", protocol="tcp://", dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False}, silence_logs=logging.CRITICAL,
    ) as local:  # fmt: skip
        yield local


@pytest.fixture
def add_workers(empty, tmp_path):
    started = []

    def add(count):
        command = [sys.executable, "-c", WORKER, empty.scheduler_address, tmp_path]
        started.extend(subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(count))
        eventually(lambda: len(empty.scheduler.workers) == count)
        return started

    yield add
    for worker in started:
        worker.kill()
        worker.wait()


def all_busy(local):
    return all(worker.processing for worker in list(local.scheduler.workers.values()))


def test_a_lost_worker_changes_nothing_and_losing_all_is_an_error(empty, add_workers, monkeypatch):
    first, second = add_workers(2)
    with ThreadPoolExecutor(1) as thread, cluster.scheduler(empty.scheduler_address) as executor:
        running = thread.submit(simulate, 0.3, executor=executor)
        eventually(lambda: all_busy(empty))
        first.kill()
        assert not running.done()
        assert running.result(timeout=120) == simulate(0.3)
        assert len(empty.scheduler.workers) == 1
        system = partial(
            sc.simulate, sc.two_loci(2, 1, 1), 0.2, population_size=20, replicates=9000, seed=1
        )
        assert system(executor=executor) == system()
        trait = partial(sc.simulate, sc.infinite_sites(1, 2), 1, population_size=20, seed=1)
        assert trait(replicates=900, executor=executor) == trait(replicates=900)

        monkeypatch.setattr(cluster, "REPLACE_WITHIN", 0.1)
        running = thread.submit(simulate, 10**6, executor=executor)
        eventually(lambda: all_busy(empty))
        second.kill()
        with pytest.raises(sc.SymcumError, match="no workers"):
            running.result(timeout=120)


def test_the_callers_own_client_does_not_wait_for_ever(empty, monkeypatch):
    monkeypatch.setattr(cluster, "REPLACE_WITHIN", 0.1)
    with Client(empty, set_as_default=False) as client:
        with pytest.raises(sc.InputError, match="get_executor"):
            simulate(1, executor=client)
        with pytest.raises(sc.SymcumError, match="no workers"):
            simulate(1, executor=client.get_executor())
        assert client.status == "running"


def test_ctrl_c_cancels_its_own_batches_in_one_call(empty, monkeypatch):
    def interrupt(workers):
        eventually(lambda: len(empty.scheduler.tasks) == 1 + 24)
        raise KeyboardInterrupt

    monkeypatch.setattr(cluster.Cluster, "watch", interrupt)
    with Client(empty, set_as_default=False) as client:
        calls, cancel = [], client.cancel
        monkeypatch.setattr(client, "cancel", lambda tasks: calls.append(cancel(tasks)))
        executor = client.get_executor()
        other = executor.submit(abs, -1)
        with pytest.raises(KeyboardInterrupt):
            sc.simulate(
                sc.wright_fisher(2, 0.5), 1, population_size=10, loci=8000, replicates=24,
                method="frequency", executor=executor,
            )  # fmt: skip
        eventually(lambda: len(empty.scheduler.tasks) == 1)
        assert len(calls) == 1
        assert not other.done()


def test_logs_come_back_after_connections_that_overlap(empty, monkeypatch, caplog):
    monkeypatch.setattr(cluster, "_count_workers", lambda client: 1)
    caplog.set_level(logging.ERROR, "tornado")
    with ExitStack() as first, ExitStack() as second:
        for stack in (first, second):
            stack.enter_context(cluster.scheduler(empty.scheduler_address))
        first.close()
        assert logging.getLogger("tornado").level > logging.CRITICAL
    assert logging.getLogger("tornado").level == logging.ERROR


def test_a_scheduler_without_workers(empty, monkeypatch):
    monkeypatch.setattr(cluster, "ANSWER_WITHIN", 2)
    with (
        pytest.raises(sc.InputError, match="has no workers"),
        cluster.scheduler(empty.scheduler_address),
    ):
        pytest.fail("there is no cluster to work on")


def test_a_scheduler_that_is_lost(empty, monkeypatch):
    monkeypatch.setattr(cluster, "REPLACE_WITHIN", 2)
    monkeypatch.setattr(cluster, "ANSWER_WITHIN", 1)
    with (
        Client(empty.scheduler_address, timeout=2, set_as_default=False) as client,
        ThreadPoolExecutor(1) as thread,
    ):
        running = thread.submit(simulate, 1, executor=client.get_executor())
        eventually(lambda: empty.scheduler.tasks)
        empty.close()
        with pytest.raises(
            sc.SymcumError, match=r"lost its scheduler|no answer from its scheduler"
        ):
            running.result(timeout=120)


@pytest.mark.parametrize("listening", [False, True])
def test_a_port_that_is_closed_or_silent(listening, monkeypatch, capfd, caplog):
    monkeypatch.setattr(cluster, "ANSWER_WITHIN", 0.3)
    caplog.set_level(logging.WARNING, "distributed")
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listening:
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        with (
            pytest.raises(sc.InputError, match=f"cannot reach.*{address}"),
            cluster.scheduler(address),
        ):
            pytest.fail("there is no scheduler")
    assert capfd.readouterr().err == ""
    assert logging.getLogger("distributed").level == logging.WARNING


@pytest.mark.parametrize("address", ["", None, "tcp://127.0.0.1:port", "pigeon://127.0.0.1:0"])
def test_what_is_not_an_address(address):
    with pytest.raises(sc.InputError, match="tcp://host:8786"), cluster.scheduler(address):
        pytest.fail("there is no scheduler")


def test_without_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(sc.InputError, match="extra `dask`"), cluster.scheduler("127.0.0.1:0"):
        pytest.fail("there is no Dask")
