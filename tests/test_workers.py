"""Each promise of the process pool."""

import ctypes
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import weakref
from concurrent.futures import CancelledError, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import pytest

import geomgen
from geomgen.problems import at_least
from geomgen.workers import (
    Failure,
    WorkerError,
    cancelled_by,
    end_workers,
    in_background,
    memory,
    processes,
    run_jobs,
    running,
    warm_up,
)
from geomgen.workers.folder import LogReader, LogWriter
from tests.support.batches import is_running, wait_until
from tests.support.jobs import Shared, crash, hang, hold_the_gil, kernel_error, meet, note, noted


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    for module in (processes, running):
        monkeypatch.setattr(module, "cores", lambda: 2)


def on_both_workers(folder, job=os.getpid):
    """Neither job ends before the other has begun."""
    file = Path(tempfile.mkdtemp(dir=folder), "met")
    return run_jobs([lambda: meet(file, 2) or job()] * 2, 120)


def script(folder, text, **options):
    """Start a script with no `__main__` guard."""
    (folder / "script.py").write_text(
        "import os\nfrom geomgen.workers import *\nfrom tests.support.jobs import *\n" + text
    )
    settings = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), *sys.path]), "TMPDIR": str(folder)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.Popen(
        [sys.executable, folder / "script.py"], **({"env": settings, "cwd": folder} | pipes | options)
    )


def test_results_and_progress_come_in_order_and_in_the_calling_thread():
    told = []
    results = run_jobs(
        [partial(pow, n, 2) for n in range(300)],
        60,
        "squaring",
        lambda text: told.append((text, threading.get_ident())),
    )
    assert results == [n * n for n in range(300)]
    assert told == [(f"squaring {n}/300", threading.get_ident()) for n in range(301)]
    assert run_jobs([], 60) == []


def test_there_is_a_worker_for_each_core_and_it_is_kept(tmp_path):
    end_workers()
    workers = {*on_both_workers(tmp_path)}
    assert len(workers) == 2 and os.getpid() not in workers
    assert {*run_jobs([os.getpid] * 50, 60), *on_both_workers(tmp_path)} == workers


def test_no_more_workers_run_than_the_memory_of_the_container_holds(tmp_path, monkeypatch):
    limit = tmp_path / "memory.max"
    monkeypatch.setattr("geomgen.workers.machine._CONTAINER_LIMITS", [limit, tmp_path / "missing"])
    limit.write_text("max\n")
    assert memory() == psutil.virtual_memory().total
    limit.write_text("2500\n")
    on_both_workers(tmp_path)
    assert run_jobs([partial(meet, tmp_path / "met", 2)] * 2, 120, job_bytes=1000) == [None, None]
    for job_bytes in (1300, 9000):
        assert len({*run_jobs([lambda: time.sleep(0.02) or os.getpid()] * 8, 60, job_bytes=job_bytes)}) == 1


def test_jobs_start_in_order_and_share_their_objects_until_the_run_ends(tmp_path):
    shared = Shared(np.zeros(100_000))

    def job(index):
        shared.cache.append(index)
        weakref.finalize(shared, note, tmp_path / "dropped")
        return shared.cache.copy()

    results = run_jobs([partial(job, index) for index in range(5)], 60, job_bytes=memory())
    assert (results, shared.cache) == ([[*range(n + 1)] for n in range(5)], [])
    wait_until((tmp_path / "dropped").exists)


def test_a_crash_is_tried_once_more_in_a_new_process_and_costs_only_its_job(tmp_path):
    old = on_both_workers(tmp_path)

    def once():
        note(tmp_path / "once")
        return "second try" if len(noted(tmp_path / "once")) == 2 else crash()

    results = run_jobs([lambda: note(tmp_path / "always") or crash(), once, lambda: "sound"], 60)
    assert results == [Failure("crashed"), "second try", "sound"]
    assert results[0].exit_code == -signal.SIGSEGV
    for file in ("always", "once"):
        first, second = noted(tmp_path / file)
        assert second not in [first, *old]


def test_a_hang_is_ended_and_not_tried_again(tmp_path):
    results = run_jobs([partial(hold_the_gil, tmp_path / "busy"), lambda: "sound"], 1)
    assert results == [Failure("gave no answer in 1 s"), "sound"]
    (worker,) = noted(tmp_path / "busy")
    assert not is_running(worker)


def test_workers_go_on_and_no_job_is_overdue_while_the_caller_holds_the_gil(tmp_path):
    def job(index):
        wait_until((tmp_path / "go").exists)
        if index == 999:
            (tmp_path / "done").touch()
        return bytes(1000)

    def task(progress):
        jobs = [partial(note, tmp_path / "begun"), *[partial(job, index) for index in range(1000)]]
        return run_jobs(jobs, 2, job_bytes=memory())

    with in_background(task, print) as result:
        wait_until((tmp_path / "begun").exists)
        shell = (
            f"cd '{tmp_path}'; touch go; sleep 2; for n in $(seq 600); do test -e done && exit; sleep 0.1; done; false"
        )
        assert ctypes.PyDLL(None).system(shell.encode()) == 0
        assert result() == [None] + [bytes(1000)] * 1000


def test_a_job_that_a_lost_worker_had_just_taken_is_not_lost(monkeypatch):
    write = running.JobQueue.write
    monkeypatch.setattr(running.JobQueue, "write", lambda queue, jobs: write(queue, jobs) or queue.claim(0))
    assert run_jobs([int, str, list], 60) == [0, "", []]


def test_a_record_that_is_half_written_is_read_later(tmp_path):
    with (tmp_path / "whole").open("wb") as file:
        LogWriter(file).finish(7, "result")
    reader, found = LogReader(tmp_path / "log"), []
    with (tmp_path / "log").open("ab", buffering=0) as file:
        for byte in (tmp_path / "whole").read_bytes():
            assert not found
            file.write(bytes([byte]))
            found += reader.records()
    reader.close()
    assert [index for index, _ in found] == [7]


@pytest.mark.parametrize("nested", [False, True])
def test_an_exception_is_the_kernel_s_the_user_s_or_ours(nested):
    def run(job):
        return run_jobs([lambda: run_jobs([job], 60)[0] if nested else job()], 60)[0]

    def refuse():
        with geomgen.SpecError.naming("a.step"):
            raise geomgen.SpecError("is wrong.", "teeth", 3, code="out_of_range", fixes=[at_least("teeth", 5)])

    assert run(kernel_error) == Failure("failed with Standard_Failure")
    with pytest.raises(geomgen.SpecError) as refused:
        run(refuse)
    error = refused.value
    assert (error.source, error.key, error.value) == ("a.step", "teeth", 3)
    assert (error.code, error.fixes) == ("out_of_range", [{"teeth": 5}])
    assert str(error).startswith("a.step: teeth = 3 ")
    with pytest.raises(ZeroDivisionError) as raised:
        run(lambda: 1 / 0)
    assert "in attempt" in str(raised.value.__cause__)


def test_inside_a_worker_the_jobs_run_in_that_process():
    def outer():
        told = []
        warm_up(["json"])
        with in_background(lambda tell: run_jobs([os.getpid, kernel_error], 60, "inner", tell), told.append) as result:
            return os.getpid(), result(), told, psutil.Process().children()

    ((worker, *rest),) = run_jobs([outer], 60)
    assert rest == [[worker, Failure("failed with Standard_Failure")], ["inner 0/2", "inner 1/2", "inner 2/2"], []]


def test_what_cannot_be_sent_is_a_fault_of_ours():
    def unpicklable_error():
        raise ValueError(threading.Lock())

    for job, error in ((threading.Lock, TypeError), (unpicklable_error, WorkerError), (sys.exit, WorkerError)):
        with pytest.raises(error):
            run_jobs([job], 60)


def test_a_worker_that_cannot_start_is_a_fault_of_ours(tmp_path, monkeypatch):
    end_workers()
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "sitecustomize.py").write_text("import os; os._exit(7)")
    with pytest.raises(WorkerError, match="ended with code 7 before its first job"):
        run_jobs([int], 60)
    (tmp_path / "sitecustomize.py").write_text("import time; time.sleep(600)")
    monkeypatch.setattr(running, "START_SECONDS", 0.1)
    with pytest.raises(WorkerError, match="did not begin a job"):
        run_jobs([int], 60)


def test_an_error_in_a_job_or_in_the_caller_kills_the_busy_workers(tmp_path):
    def interrupt(doing):
        if doing == " 1/2":
            raise KeyboardInterrupt

    def after_the_other(file, job):
        return [partial(hang, file), lambda: wait_until(file.exists) or job()]

    with pytest.raises(KeyboardInterrupt):
        run_jobs(after_the_other(tmp_path / "a", int), 600, progress=interrupt)
    with pytest.raises(geomgen.SpecError):
        run_jobs(after_the_other(tmp_path / "b", partial(geomgen.build, {})), 600)
    assert not any(map(is_running, noted(tmp_path / "a") + noted(tmp_path / "b")))


def test_a_task_in_the_background_reports_to_the_waiting_thread_and_ends_with_the_block(tmp_path):
    def interrupt(doing):
        raise InterruptedError(doing, threading.get_ident())

    with (
        pytest.raises(InterruptedError) as raised,
        in_background(partial(run_jobs, [partial(hang, tmp_path / "busy")], 600, "waiting"), interrupt) as result,
    ):
        wait_until(lambda: noted(tmp_path / "busy"))
        result()
    assert raised.value.args == ("waiting 0/1", threading.get_ident())
    assert not is_running(*noted(tmp_path / "busy"))
    with pytest.raises(ZeroDivisionError), in_background(lambda _: 1 / 0, print) as result:
        result()


def test_a_cancelled_run_starts_no_job(tmp_path):
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(CancelledError), cancelled_by(cancel):
        run_jobs([partial(note, tmp_path / "begun")], 60)
    assert run_jobs([(tmp_path / "begun").exists], 60) == [False]


def test_several_threads_run_jobs_at_once(tmp_path):
    def run(base):
        return run_jobs([partial(meet, tmp_path / "met", 3), *[partial(pow, base, n) for n in range(50)]], 120)[1:]

    with ThreadPoolExecutor(3) as threads:
        assert [*threads.map(run, [2, 3, 4])] == [[base**n for n in range(50)] for base in (2, 3, 4)]


def test_a_worker_follows_the_caller_s_folder_and_import_path_and_leaves_no_file(tmp_path, monkeypatch):
    on_both_workers(tmp_path)
    (tmp_path / "late_module.py").write_text("answer = 42")
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temporary"))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    jobs = [Path.cwd, lambda: __import__("late_module").answer, lambda: geomgen.__file__]
    assert run_jobs(jobs, 60) == [tmp_path, 42, geomgen.__file__]
    assert not [*(tmp_path / "temporary").iterdir()]
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "missing"))
    with pytest.raises(geomgen.GeomgenError) as caught:
        run_jobs(jobs, 60)
    assert caught.value.code == "cannot_write"


def test_warm_up_imports_in_every_worker_without_waiting_and_idle_workers_end(tmp_path, monkeypatch):
    end_workers()
    (tmp_path / "slow_module.py").write_text(
        f"from tests.support.jobs import *\nmeet(Path({str(tmp_path / 'met')!r}), 3)"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(processes, "IDLE_SECONDS", 0.5)
    warm_up(["no_such_module", "slow_module"])
    wait_until(lambda: len(noted(tmp_path / "met")) == 2)
    workers = noted(tmp_path / "met")
    note(tmp_path / "met")
    wait_until(lambda: not any(map(is_running, workers)))
    assert run_jobs([int], 60) == [0]
    end_workers()


def test_a_script_needs_no_guard_and_no_fork_and_its_workers_are_quiet_and_end_with_it(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import os\ndel os.fork, os.forkpty, os.sched_getaffinity")
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/random.py").write_text("print('my own file was imported')")
    text = """
os.environ["OPENBLAS_NUM_THREADS"] = "8"
print("once", flush=True)
def job():
    note(Path("../worker"))
    os.write(1, b"noise"), os.write(2, b"noise")
    os.kill(os.getpid(), signal.SIGINT)
    return hasattr(os, "fork"), os.environ["OPENBLAS_NUM_THREADS"]
print(run_jobs([job], 60))
"""
    with script(tmp_path, text, cwd=tmp_path / "mine") as process:
        assert (process.communicate(timeout=120)[0], process.returncode) == ("once\n[(False, '1')]\n", 0)
    assert not is_running(*noted(tmp_path / "worker"))


def test_a_daemonic_fork_has_workers_of_its_own(tmp_path):
    text = """
import multiprocessing
def child():
    print(run_jobs([os.getppid], 60) == [os.getpid()], multiprocessing.current_process().daemon)
run_jobs([int], 60)
process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
process.start(), process.join()
"""
    with script(tmp_path, text) as process:
        assert process.communicate(timeout=120)[0] == "True True\n"


def test_ctrl_c_while_the_workers_start_shows_nothing_of_them(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys, time\nif '--pipe' in sys.orig_argv: os.killpg(0, 2); time.sleep(600)"
    )
    text = "try: run_jobs([int], 60)\nexcept KeyboardInterrupt: print('interrupted')"
    text = "signal.signal(signal.SIGINT, signal.default_int_handler)\n" + text
    with script(tmp_path, text, start_new_session=True) as process:
        assert process.communicate(timeout=120)[0] == "interrupted\n"


@pytest.mark.parametrize("job", ["hang", "hold_the_gil"])
def test_a_busy_worker_ends_when_its_parent_is_killed(tmp_path, job):
    seconds = 600 if job == "hang" else 1
    text = f"""
from geomgen.workers import running
running.GRACE_SECONDS, running.POLL_SECONDS = 1, 600
run_jobs([lambda: {job}(Path("busy"))], {seconds})
"""
    with script(tmp_path, text) as process:
        try:
            wait_until(lambda: noted(tmp_path / "busy"))
        finally:
            process.kill()
    wait_until(lambda: not is_running(*noted(tmp_path / "busy")))
    assert job != "hang" or not [*tmp_path.glob("geomgen-*")]


def test_importing_the_pool_imports_none_of_its_libraries(tmp_path):
    with script(tmp_path, "import sys; print({'loky', 'cloudpickle', 'multiprocessing'} & {*sys.modules})") as process:
        assert process.communicate(timeout=120)[0] == "set()\n"
