import pytest

import geomgen
from geomgen.model.paths import set_key
from geomgen.reading.specs import LARGEST_SPEC, parse_value, read_spec

CLEAN = """# Zahnräder, 20°
kind = "gear_pair"
module = 2.5
face_width = 20
trace = "herringbone"

[pinion]
teeth = 17
bore = 12
keyway = true

[wheel]
teeth = 53
"""
MEANT = geomgen.GearPair(
    module=2.5,
    face_width=20,
    trace="herringbone",
    pinion={"teeth": 17, "bore": 12, "keyway": True},
    wheel={"teeth": 53},
)
SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "cyrillic": CLEAN.replace("Zahnräder", "Шестерни").encode("cp1251"),
    "windows": CLEAN.replace("\n", "\r\n").encode(),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "upper": CLEAN.upper().encode(),
    "title": CLEAN.title().encode(),
    "pasted": CLEAN.replace(" = ", "\xa0=\xa0").encode(),
    "whole floats": CLEAN.replace("= 17", "= 17.0").encode(),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_spec_reads_the_same_however_it_was_saved(how, tmp_path):
    (tmp_path / "pair.toml").write_bytes(SAVED[how])
    assert read_spec(tmp_path / "pair.toml") == MEANT


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("2.5", "2,5"), r"pair.toml: line 3, .*module = 2,5"),
        (CLEAN + 'name = "open', "line 14"),
        (CLEAN.replace("module", "module = 2\nmodule"), "line 4"),
        (CLEAN.replace("module", "Module = 2\nmodule"), "module is given twice"),
        (CLEAN.replace("kind", "# kind"), "kind is missing"),
        (CLEAN.replace("[wheel]\nteeth = 53", ""), r"wheel is missing. Write \[wheel\]"),
        (CLEAN.replace("17", "9" * 5000), "too long"),
        (CLEAN.replace("2.5", "9" * 400), "module = a huge number"),
        (CLEAN.replace("2.5", "2026-01-01"), "module = 2026-01-01"),
        ("", "kind is missing"),
        ("a = " + "[" * 100_000, "nested too deeply"),
        ("a" + ".a" * 100_000 + " = 1", "too long"),
        ("a = {" + "b." * 100_000 + "c = 1}", "line 1 .* too long"),
        ('"#".' * 50_000 + "a = 1", "too long"),
        ("#" * (LARGEST_SPEC + 1), "larger than the limit"),
        ("PK\3\4\0\0" + "binary" * 9, "not a text file"),
    ],
    ids=range(16),
)
def test_a_broken_spec_is_refused(content, words, tmp_path):
    (tmp_path / "pair.toml").write_text(content, "utf-8")
    with pytest.raises(geomgen.SpecError, match=words):
        geomgen.build(tmp_path / "pair.toml")


def test_a_folder_is_no_spec(tmp_path):
    with pytest.raises(geomgen.SpecError, match="not a file"):
        geomgen.build(tmp_path)


def test_values_of_overrides():
    texts = ["2", " 2.5", ".5", "-.5", "TRUE", "arc", '"7"', "[1, 2]", "", "steel #3"]
    assert [*map(parse_value, texts)] == [2, 2.5, 0.5, -0.5, True, "arc", "7", [1, 2], None, "steel #3"]


def test_overrides_reach_into_tables_and_lists():
    keys = {"motion": [{"lift": 1}, {"lift": 2, "law": "x"}]}
    for key, value in {"Motion[2].Lift": 5, "motion.3.lift": 6, "motion[2].law": None, "cam.bore": 8}.items():
        set_key(keys, key, value)
    assert keys == {"motion": [{"lift": 1}, {"lift": 5}, {"lift": 6}], "cam": {"bore": 8}}
    with pytest.raises(geomgen.SpecError, match="from 1 to 4"):
        set_key(keys, "motion[0].lift", 1)
