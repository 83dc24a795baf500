"""Local workers, and executors of the standard library."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext

import psutil
import pytest

import symcum as sc
from symcum.simulation import batches, executors, processes

MODEL = sc.wright_fisher(2, 0.5)
OPTIONS = {"population_size": 100, "loci": 3000, "replicates": 57, "seed": 1}
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals")


def simulate(time=0.05, **options):
    return sc.simulate(MODEL, [0, time], **OPTIONS | options)


def script(time):
    """A script with no main guard."""
    return (
        "import symcum as sc\n"
        "try:\n"
        f"    run = sc.simulate(sc.wright_fisher(2, 0.5), [0, {time}], workers=2, **{OPTIONS})\n"
        "    print(run.mean.tolist())\n"
        "except KeyboardInterrupt:\n"
        "    print('interrupted')\n"
    )


def eventually(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


@pytest.fixture
def started(monkeypatch):
    """The worker processes that a test starts."""
    started, popen = [], subprocess.Popen

    def record(*arguments, **keywords):
        started.append(popen(*arguments, **keywords))
        return started[-1]

    monkeypatch.setattr(processes.subprocess, "Popen", record)
    return started


@pytest.mark.parametrize("method", ["individual", "frequency"])
def test_the_same_numbers_on_any_workers(method, started, monkeypatch):
    alone = simulate(method=method)
    assert simulate(method=method, workers=3) == alone
    assert len(started) == 3
    assert all(worker.returncode is not None for worker in started)
    monkeypatch.setattr(executors, "_IN_FLIGHT", 3)
    with ThreadPoolExecutor(2) as threads:
        assert simulate(method=method, executor=threads) == alone
        assert threads.submit(abs, -1).result() == 1  # it is the caller's to shut down


def test_a_process_pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert simulate(executor=pool) == simulate()
        pool.submit(os._exit, 1).exception()
        with pytest.raises(sc.SymcumError, match="BrokenProcessPool"):
            simulate(executor=pool)


@pytest.mark.parametrize("source", ["file", "stdin"])
def test_workers_need_no_main_guard(source, tmp_path):
    (tmp_path / "study.py").write_text(script(0.05))
    done = subprocess.run(
        [sys.executable, "study.py" if source == "file" else "-"],
        input=script(0.05), cwd=tmp_path, capture_output=True, text=True, timeout=120,
    )  # fmt: skip
    assert (done.stdout, done.stderr) == (f"{simulate().mean.tolist()}\n", "")


@posix
@pytest.mark.parametrize(("sent", "output"), [("SIGINT", "interrupted\n"), ("SIGKILL", "")])
def test_workers_end_quietly_with_their_parent(sent, output):
    with subprocess.Popen(
        [sys.executable, "-c", "import signal; signal.signal(2, signal.default_int_handler)\n"
         + script(10**6)],
        stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True,
    ) as parent:  # fmt: skip

        def both_workers():
            children = psutil.Process(parent.pid).children()
            return children if sum(c.cpu_times().user > 0.1 for c in children) == 2 else None

        def has_ended(worker):
            try:
                return worker.status() == psutil.STATUS_ZOMBIE
            except psutil.NoSuchProcess:
                return True

        try:
            workers = eventually(both_workers)
            os.killpg(parent.pid, getattr(signal, sent))  # to the group, as a terminal does
            assert parent.communicate(timeout=60) == (output, "")
            eventually(lambda: all(map(has_ended, workers)))
        finally:
            parent.kill()


@posix
def test_a_killed_worker_is_an_error_and_stops_the_others(started):
    killer = threading.Thread(target=lambda: eventually(lambda: started[1:])[0].kill())
    killer.start()
    with pytest.raises(sc.SymcumError, match=r"worker failed \(it was killed by signal 9"):
        simulate(10**6, workers=2)
    killer.join()
    assert all(worker.returncode is not None for worker in started)


def test_a_worker_that_cannot_import_says_why(monkeypatch, tmp_path):
    simulate(0)
    (tmp_path / "numpy.py").write_text("raise ImportError('this NumPy is broken')")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(sc.SymcumError, match="this NumPy is broken"):
        simulate(workers=2)


def test_a_worker_that_cannot_start(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    with pytest.raises(sc.SymcumError, match="could not start"):
        simulate(workers=2)


class Unreliable(Executor):
    """Runs the first task, does `fault` to the second, and leaves the others waiting."""

    def __init__(self, fault):
        self.fault, self.futures = fault, []

    def submit(self, function, *arguments):
        self.futures.append(future := Future())
        if len(self.futures) == 1:
            future.set_result(function(*arguments))
        elif len(self.futures) == 2:
            self.fault(future)
        return future


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (lambda f: f.set_exception(OSError("disk on fire")), "disk on fire"),
        (Future.cancel, "cancel"),
    ],
)
def test_a_failure_gives_no_partial_mean(fault, cause):
    executor = Unreliable(fault)
    with pytest.raises(sc.SymcumError, match=cause):
        simulate(executor=executor)
    assert len(executor.futures) > 2
    assert all(future.cancelled() for future in executor.futures[2:])


def test_an_executor_that_cannot_be_used():
    with ThreadPoolExecutor() as threads, pytest.raises(sc.InputError, match="one or the other"):
        simulate(executor=threads, workers=2)
    with pytest.raises(sc.SymcumError, match="after shutdown"):
        simulate(executor=threads)


@pytest.mark.parametrize("workers", [1, 2])
def test_progress_adds_up_to_the_whole_run(workers, monkeypatch):
    reports, totals = [], []

    def bar(description, total):
        totals.append(total)
        return nullcontext(reports.append)

    monkeypatch.setattr("symcum.progress.bar", bar)
    monkeypatch.setattr(batches, "_REPORT_EVERY", 0)
    simulate(workers=workers)
    assert totals == [sum(reports)] == [57 * 5]
