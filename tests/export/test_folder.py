"""Whatever happens to a build, the folder holds one whole build and the user's own files."""

import errno
import json
import subprocess
import sys

import pytest

import geomgen

GEAR = geomgen.Gear(module=2, teeth=20, face_width=5)
RACK = geomgen.Rack(module=2, teeth=5, face_width=5)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def earlier(tmp_path):
    geomgen.build(GEAR).export(tmp_path, "stl,dxf")
    return contents(tmp_path)


def test_a_rebuild_removes_our_stale_files_and_no_others(earlier, tmp_path):
    (tmp_path / "notes.dxf").write_text("mine")
    (tmp_path / "gear.dxf").write_text("edited, so mine")
    geomgen.build(RACK).export(tmp_path, "dxf")
    assert contents(tmp_path).keys() == {".geomgen", "notes.dxf", "gear.dxf", "rack.dxf", "motion.json", "report.json"}


def test_other_formats_of_the_same_design_stay_until_it_changes(earlier, tmp_path):
    geomgen.build(GEAR).export(tmp_path, "dxf")
    assert (tmp_path / "gear.stl").read_bytes() == earlier["gear.stl"]
    geomgen.build(GEAR.model_copy(update={"teeth": 21})).export(tmp_path, "dxf")
    assert not (tmp_path / "gear.stl").exists()


def test_the_list_of_our_files_cannot_lead_outside(earlier, tmp_path):
    inner = tmp_path / "inner"
    inner.mkdir()
    files = {f"../{name}": known for name, known in json.loads(earlier[".geomgen"])["files"].items()}
    (inner / ".geomgen").write_text(json.dumps({"design": "", "files": files}))
    geomgen.build(RACK).export(inner, "dxf")
    assert contents(tmp_path) == earlier


def test_a_full_disk_leaves_the_earlier_output_whole(earlier, tmp_path, monkeypatch):
    def fill(document, path):
        path.write_text("half a file")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("geomgen.export.dxf.save", fill)
    with pytest.raises(geomgen.GeomgenError) as caught:
        geomgen.build(RACK).export(tmp_path, "stl,dxf")
    assert caught.value.code == "cannot_write"
    assert contents(tmp_path) == earlier
    assert len([*tmp_path.iterdir()]) == len(earlier)


def test_a_killed_build_leaves_the_earlier_output_whole(earlier, tmp_path):
    script = (
        "import geomgen, os, sys; design = geomgen.build('gear')\n"
        "design.export(sys.argv[1], 'stl,dxf', progress=lambda doing: 'contours' in doing and os._exit(9))"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path], check=False).returncode == 9
    assert contents(tmp_path) == earlier
    geomgen.build(GEAR).export(tmp_path, "stl,dxf")
    assert {path.name for path in tmp_path.iterdir()} == earlier.keys()


def test_a_folder_in_a_file_s_place_stops_the_build_before_anything_changes(earlier, tmp_path):
    (tmp_path / "rack.dxf").mkdir()
    with pytest.raises(geomgen.GeomgenError) as caught:
        geomgen.build(RACK).export(tmp_path, "stl,dxf")
    assert caught.value.code == "folder_in_the_way"
    assert contents(tmp_path) == earlier
