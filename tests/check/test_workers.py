"""A crash or a hang costs one pair, and the near pairs are found without comparing all."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pytest
import trimesh

import geomgen
from geomgen.check import engine, tessellation, workers
from geomgen.check.bodies import mesh_body, standing
from geomgen.check.exact import Exact
from geomgen.check.machine import TRIANGLE_BYTES, cores, memory
from geomgen.check.neighbors import near_pairs
from geomgen.check.workers import beside, run_jobs
from geomgen.geometry.pose import shift
from tests.support.fits import assembly, box, cylinders


def crash(*_):
    os.kill(os.getpid(), signal.SIGSEGV)


def hang(*_):
    time.sleep(600)


def row():
    return assembly(a=box(2, 2, 2), b=box(2, 2, 3, (2, 0, 0)), c=box(2, 2, 4, (4.5, 0, 0)))


@pytest.mark.parametrize(("fault", "reason"), [(crash, "crashed"), (hang, "gave no answer in 2 s")])
def test_a_fault_on_one_pair_costs_that_pair(fault, reason, monkeypatch):
    measure = engine.separation
    monkeypatch.setattr(engine, "PAIR_SECONDS", 2)
    monkeypatch.setattr(engine, "separation", lambda a, *rest: fault() if a.size < 2.5 else measure(a, *rest))
    lost, sound = geomgen.check_assembly(row())["pairs"]
    assert (lost["a"], lost["b"], lost["verdict"]) == ("a", "b", "collision")
    assert lost["note"] == f"not checked: the kernel {reason}"
    assert (sound["verdict"], sound["gap"]) == ("clear", 0.5)


def test_a_fault_that_does_not_come_again_costs_nothing(tmp_path):
    def once():
        if not (tmp_path / "tried").exists():
            (tmp_path / "tried").touch()
            crash()
        return "second try"

    assert run_jobs([lambda: "first try", once], 60) == ["first try", "second try"]


def test_a_crash_in_meshing_costs_the_pairs_of_that_part(monkeypatch):
    mesh = tessellation._body
    monkeypatch.setattr(tessellation, "_body", lambda *given: crash() if (body := mesh(*given)).size < 2.5 else body)
    check = geomgen.check_assembly(row())
    assert [pair.get("note") for pair in check["pairs"]] == ["not checked: the kernel crashed on meshing a part", None]
    assert check["warnings"] == ["a is not checked: the kernel crashed on meshing a part."]


@pytest.mark.parametrize("boolean", [crash, lambda *_: 0.0, lambda *_: 1e9])
def test_a_boolean_that_fails_in_any_way_leaves_the_verdict_and_a_volume(boolean, monkeypatch):
    ring, shaft, volume = cylinders(100, -0.02, np.random.default_rng(1))
    monkeypatch.setattr(Exact, "shared_volume", boolean)
    (pair,) = geomgen.check_assembly(ring, shaft)["pairs"]
    assert (pair["verdict"], pair["volume"]) == ("collision", pytest.approx(volume, rel=0.02))


def test_jobs_run_on_every_core_and_leave_no_process():
    processes = set(run_jobs([os.getpid] * 4 * cores(), 60))
    assert len(processes) == cores() and os.getpid() not in processes
    for process in processes:
        with pytest.raises(ChildProcessError):
            os.waitpid(process, os.WNOHANG)


@pytest.mark.parametrize("fault", [None, crash, hang, lambda: 1 / 0])
def test_a_job_runs_beside_the_caller_or_else_in_it(fault, monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 2)
    caller = os.getpid()

    def job(_):
        if fault and os.getpid() != caller:
            fault()
        return os.getpid()

    with beside(job, 1 if fault else 60, print) as result:
        assert (result() == caller) == bool(fault)


def test_a_job_beside_the_caller_tells_its_progress_and_ends_with_the_block(monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 2)

    def interrupt(doing):
        if doing:
            raise InterruptedError(doing)

    with (
        pytest.raises(InterruptedError, match=r"^\d+$") as told,
        beside(lambda tell: hang(tell(str(os.getpid()))), 60, interrupt) as result,
    ):
        result()
    with pytest.raises(ProcessLookupError):
        os.kill(int(str(told.value)), 0)


def test_without_fork_the_check_runs_in_one_process(monkeypatch):
    monkeypatch.delattr(os, "fork")
    assert [pair["verdict"] for pair in geomgen.check_assembly(row())["pairs"]] == ["contact", "clear"]


def test_checks_in_several_threads_at_once_do_not_fork(monkeypatch):
    monkeypatch.setattr(os, "fork", None)
    cubes = [trimesh.creation.box(), trimesh.creation.box().apply_translation((1, 0, 0))]
    with ThreadPoolExecutor(2) as threads:
        assert [check["verdict"] for check in threads.map(geomgen.check_assembly, [cubes] * 2)] == ["contact"] * 2


def test_the_sweep_finds_the_pairs_that_comparing_all_does():
    rng = np.random.default_rng(3)
    sizes, places = rng.uniform(0.5, 9, (120, 3)), rng.uniform(0, 40, (120, 3))
    placed = [standing(str(i), mesh_body(trimesh.creation.box(sizes[i]), 0), shift(*places[i])) for i in range(120)]
    expected = [
        (i, j)
        for i, j in combinations(range(120), 2)
        if (abs(places[i] - places[j]) < (sizes[i] + sizes[j]) / 2 + 1).all()
    ]
    assert [(int(a.name), int(b.name)) for a, b in near_pairs(placed, 1)] == expected


def test_no_more_workers_start_than_the_memory_of_the_container_holds(monkeypatch, tmp_path):
    limit, whole = tmp_path / "memory.max", memory()
    monkeypatch.setattr("geomgen.check.machine._CONTAINER_LIMITS", [limit, tmp_path / "missing"])
    monkeypatch.setattr("geomgen.check.machine.cores", lambda: 4)
    limit.write_text("max\n")
    assert memory() >= whole
    limit.write_text(f"{2500 * TRIANGLE_BYTES}\n")
    counts = [len(set(run_jobs([os.getpid] * 8, 60, triangles=triangles))) for triangles in (0, 1000, 9000)]
    assert counts == [4, 2, 1]
