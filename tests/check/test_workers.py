"""A crash or a hang costs one pair, and the near pairs are found without comparing all."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import numpy as np
import pytest
import trimesh

import geomgen
from geomgen.check import Pair, engine, overall, solids
from geomgen.check.bodies import Body, standing
from geomgen.check.findings import merged
from geomgen.check.neighbors import near_pairs
from geomgen.geometry.pose import translation
from geomgen.reading.accepted import accepting, read_accepted
from tests.support.command import run
from tests.support.fits import assembly, box, cylinders, write_step
from tests.support.jobs import crash, in_this_process


def row():
    return assembly(a=box(2, 2, 2), b=box(2, 2, 3, (2, 0, 0)), c=box(2, 2, 4, (4.5, 0, 0)))


def spoil(monkeypatch, module, name, fault, when):
    """Make a job misbehave in its worker, which gets this closure by value and the real job by its name."""
    module_name = module.__name__

    def job(*arguments):
        result = getattr(__import__(module_name, fromlist=[name]), name)(*arguments)
        return fault() if when(result, *arguments) else result

    monkeypatch.setattr(module, name, job)


@pytest.mark.parametrize(("fault", "reason"), [(crash, "crashed"), (lambda: time.sleep(600), "gave no answer in 8 s")])
@pytest.mark.wording
def test_a_fault_on_one_pair_costs_that_pair(fault, reason, monkeypatch):
    geomgen.check_assembly(row())  # so that the time limit does not have to cover the compiler
    monkeypatch.setattr(engine, "PAIR_SECONDS", 8)
    spoil(monkeypatch, engine, "_measure", fault, lambda _, a, *rest: a.body.size < 2.5)
    lost, measured = geomgen.check_assembly(row())["pairs"]
    assert (lost["a"], lost["b"], lost["verdict"], lost["unchecked"]) == ("a", "b", "collision", True)
    assert "unchecked" not in measured
    assert lost["note"] == f"not checked: its measurement {reason}"
    assert (measured["verdict"], measured["gap"]) == ("clear", 0.5)


@pytest.mark.wording
def test_a_crash_in_meshing_costs_the_pairs_of_that_part(monkeypatch):
    spoil(monkeypatch, solids, "_body", crash, lambda body, _: body.size < 2.5)
    check = geomgen.check_assembly(row())
    assert [pair.get("note") for pair in check["pairs"]] == ["not checked: the kernel crashed on meshing a part", None]
    assert check["warnings"] == ["a is not checked: the kernel crashed on meshing a part."]


def test_a_fault_of_ours_in_a_pair_is_not_blamed_on_the_kernel_and_exits_with_3(monkeypatch, tmp_path):
    spoil(monkeypatch, engine, "_measure", lambda: 1 / 0, lambda *_: True)
    outcome = run("check", write_step(row(), tmp_path / "row.step"))
    assert (outcome.status, outcome.out) == (3, "")
    assert "ZeroDivisionError" in outcome.err and "kernel" not in outcome.err


@pytest.mark.parametrize(("boolean", "believed"), [(None, True), (0.0, False), (1e9, False)])
@pytest.mark.wording
def test_where_meshes_cannot_settle_a_volume_a_boolean_is_believed_within_their_bounds(boolean, believed, monkeypatch):
    ring, shaft, volume = cylinders(100, -0.02, np.random.default_rng(1))
    monkeypatch.setattr("geomgen.check.motion.shared_volume", lambda *_: (0.9 * volume, 0.1 * volume))
    if boolean is not None:
        monkeypatch.setattr("geomgen.check.kernel.common_volume", lambda *_: boolean)
    with in_this_process():
        (pair,) = geomgen.check_assembly(ring, shaft)["pairs"]
    assert (pair["verdict"], pair["volume"]) == (
        "collision",
        pytest.approx(volume * (1 if believed else 0.9), rel=1e-4),
    )
    assert pair.get("note") == (None if believed else "the volume, from meshes, may be over 2% off")


def test_a_script_without_a_main_guard_and_without_fork_checks_step_and_never_loads_the_kernel(tmp_path):
    script = "import os, sys; del os.fork\nimport geomgen\nprint('once')\n"
    script += "print(geomgen.check_assembly('row.step')['verdict'], 'OCP' in sys.modules)\n"
    (tmp_path / "script.py").write_text(script)
    write_step(row(), tmp_path / "row.step")
    settings = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, env=settings, capture_output=True, check=True)
    assert done.stdout.split() == [b"once", b"contact", b"False"]


def test_checks_run_in_several_threads_at_once(monkeypatch):
    monkeypatch.delattr(os, "fork", raising=False)
    cubes = [trimesh.creation.box(), trimesh.creation.box().apply_translation((1, 0, 0))]
    with ThreadPoolExecutor(2) as threads:
        assert [check["verdict"] for check in threads.map(geomgen.check_assembly, [cubes] * 2)] == ["contact"] * 2


def test_the_sweep_finds_the_pairs_that_comparing_all_does():
    rng = np.random.default_rng(3)
    sizes, places = rng.uniform(0.5, 9, (120, 3)), rng.uniform(0, 40, (120, 3))
    meshes = map(trimesh.creation.box, sizes)
    placed = [
        standing(str(i), Body(mesh.vertices, mesh.faces), translation(*places[i])) for i, mesh in enumerate(meshes)
    ]
    expected = [
        (i, j)
        for i, j in combinations(range(120), 2)
        if (abs(places[i] - places[j]) < (sizes[i] + sizes[j]) / 2 + 1).all()
    ]
    assert [(int(a.name), int(b.name)) for a, b in near_pairs(placed, 1)] == expected


def test_an_unchecked_body_is_not_accepted_with_the_known_collision_of_another_body():
    known = Pair(a="a", b="b", verdict="collision", gap=0, depth=1, volume=5, point=[0, 0, 0], input_angle=None)
    lost = known | {"depth": 0, "volume": 0, "unchecked": True, "note": "crashed"}
    accepted = read_accepted(overall([known]))
    assert accepting(overall([known]), accepted, 0.01)["verdict"] == "contact"
    for pair in (merged(known, lost), merged(lost, known)):
        assert accepting(overall([pair]), accepted, 0.01)["verdict"] == "collision"
