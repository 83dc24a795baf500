"""Local workers, and executors of the standard library."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext, suppress

import psutil
import pytest

import symcum as sc
from symcum.simulation import batches
from symcum.simulation.workers import executors

MODEL = sc.wright_fisher(2, 0.5)
OPTIONS = {"population_size": 100, "loci": 3000, "replicates": 57, "seed": 1}
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals")


def simulate(time=0.05, **options):
    return sc.simulate(MODEL, [0, time], **OPTIONS | options)


def script(time, times=1):
    """A script with no main guard."""
    return (
        "import numpy as np, symcum as sc\n"
        f"times = np.linspace(0, {time}, {times + 1})\n"
        "try:\n"
        f"    run = sc.simulate(sc.wright_fisher(2, 0.5), times, workers=2, **{OPTIONS})\n"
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


def workers_of(pid=None):
    """Not the two trackers of semaphores, which Python and loky keep until the parent exits."""
    found = []
    for child in psutil.Process(pid).children():
        with suppress(psutil.NoSuchProcess):
            found += [child] * ("--pipe" in child.cmdline())
    return found


@pytest.fixture
def watch_progress(monkeypatch):
    """Give a function to be told of progress, and get a list of the bars' totals."""

    def watch(advance):
        totals = []
        monkeypatch.setattr(
            "symcum.progress.bar", lambda _, total: totals.append(total) or nullcontext(advance)
        )
        return totals

    return watch


@pytest.mark.parametrize(
    ("method", "released"),
    [("individual", 0.025503859649122808), ("frequency", 0.025626959064327492)],
)
def test_the_same_numbers_on_any_workers(method, released, watch_progress, monkeypatch):
    alone = simulate(method=method)
    assert alone.mean[1, 0] == pytest.approx(released, rel=1e-13)
    seen = set()
    watch_progress(lambda work: seen.update(workers_of()))
    assert simulate(method=method, workers=3) == alone
    assert len(seen) == 3
    assert not any(worker.is_running() for worker in seen)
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


def test_files_in_the_working_folder_are_not_run_for_pythons_own(tmp_path):
    (tmp_path / "data").mkdir()
    for name in ("select", "random"):
        (tmp_path / "data" / f"{name}.py").write_text("open('was-run', 'w')")
    # As in a notebook: "" is on the path, and the folder changes after the imports.
    moved = "import os, loky, symcum; symcum.simulate; os.chdir('data')\n" + script(0.05)
    done = subprocess.run(
        [sys.executable, "-c", moved], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert (done.stdout, done.stderr) == (f"{simulate().mean.tolist()}\n", "")
    assert not (tmp_path / "data" / "was-run").exists()


@posix
def test_workers_start_without_standard_streams(tmp_path):
    code = script(0.05).replace("print(run.mean.tolist())", "sc.save(run, 'run.json')")
    command = ["sh", "-c", '"$@" <&- >&- 2>&-', "sh", sys.executable, "-c", code]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=120)
    assert sc.load(tmp_path / "run.json") == simulate()


def test_workers_that_print_as_they_start(monkeypatch, tmp_path, capfd):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome', flush=True)")
    monkeypatch.syspath_prepend(tmp_path)
    assert simulate(workers=2) == simulate()
    assert "Welcome" in capfd.readouterr().out


def test_workers_from_several_threads():
    with ThreadPoolExecutor(2) as threads:
        runs = list(threads.map(lambda seed: simulate(seed=seed, workers=2), (1, 2)))
    assert runs == [simulate(seed=1), simulate(seed=2)]
    assert not workers_of()


def test_a_daemon_does_the_work_itself(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    assert simulate(workers=2) == simulate()


@posix
@pytest.mark.parametrize(
    ("sent", "busy_for", "times"),
    # 20,000 times make a batch larger than a pipe, so that one is half sent.
    [("SIGINT", 0.02, 1), ("SIGINT", 0.4, 20_000), ("SIGKILL", 0.4, 1)],
)
def test_workers_end_with_their_parent(sent, busy_for, times):
    with subprocess.Popen(
        [sys.executable, "-c", "import signal; signal.signal(2, signal.default_int_handler)\n"
         + script(10**6, times)],
        stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True,
    ) as parent:  # fmt: skip

        def both_workers():
            workers = workers_of(parent.pid)
            return workers if sum(w.cpu_times().user > busy_for for w in workers) == 2 else None

        def has_ended(worker):
            try:
                return worker.status() == psutil.STATUS_ZOMBIE
            except psutil.NoSuchProcess:
                return True

        try:
            workers = eventually(both_workers)
            if sent == "SIGINT":
                os.killpg(parent.pid, signal.SIGINT)  # to the group, as a terminal does
                assert parent.communicate(timeout=60) == ("interrupted\n", "")
            else:
                parent.kill()
                assert "Traceback" not in parent.communicate(timeout=60)[1]
            eventually(lambda: all(map(has_ended, workers)))
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(parent.pid, signal.SIGKILL)


@posix
def test_a_killed_worker_is_an_error_and_stops_the_others(watch_progress):
    """It is killed at the first report, which must come long before a batch is done."""
    seen = []

    def kill_one(work):
        if not seen:
            seen.extend(workers_of())
            seen[0].kill()

    watch_progress(kill_one)
    with pytest.raises(sc.SymcumError, match=r"worker failed.*SIGKILL"):
        simulate(10**6, workers=2)
    assert [worker.is_running() for worker in seen] == [False, False]


def test_a_worker_that_cannot_import_says_why(monkeypatch, tmp_path):
    simulate(0)
    (tmp_path / "numpy.py").write_text("raise ImportError('this NumPy is broken')")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(sc.SymcumError, match="this NumPy is broken"):
        simulate(workers=2)


def test_a_worker_that_cannot_start(monkeypatch):
    def no_semaphores(*arguments, **keywords):
        raise OSError("Function not implemented")

    monkeypatch.setattr("loky.ProcessPoolExecutor", no_semaphores)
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


@pytest.mark.parametrize("where", ["here", "workers", "executor"])
def test_progress_adds_up_to_the_whole_run(where, watch_progress, monkeypatch):
    reports = []
    totals = watch_progress(reports.append)
    monkeypatch.setattr(batches, "_REPORT_EVERY", 0)
    with ThreadPoolExecutor(2) as threads:
        simulate(
            **{"here": {}, "workers": {"workers": 2}, "executor": {"executor": threads}}[where]
        )
    assert totals == [sum(reports)] == [57 * 5]
