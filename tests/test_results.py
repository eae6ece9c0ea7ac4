"""No core may get worse than docs/results.md says. After a change, `make bench` rewrites it."""

from pathlib import Path

import pytest

import qrscore
from qrscore.bench import accuracy, trust
from qrscore.bench.variants import CLASSES, CLASSIFIERS, LEAN
from qrscore.hdl.registry import CORES

PAGE = Path(__file__).parent.parent / "docs" / "results.md"
MOST_LUTS = {
    "`swt`": 550,
    "lean `swt`": 340,
    "`derivative`": 1394,
    "`trigger`": 1000,
    "`convnet`": 1600,
    "`convnet` with classes": 1765,
}
VARIANTS = {
    **{f"`{core}`": (core, {}) for core in CORES},
    **{f"`{core}` with classes": (core, CLASSES) for core in CLASSIFIERS},
    "lean `swt`": ("swt", LEAN),
}


def stated(row):
    """That row's cell in each column of the page's tables."""
    cells = {}
    for paragraph in PAGE.read_text().split("\n\n"):
        lines = [line.strip("| ").split(" | ") for line in paragraph.splitlines() if line[0] == "|"]
        for line in lines:
            if line[0] == row:
                cells |= {k: v.rstrip("†‡") for k, v in zip(lines[0], line, strict=False)}
    return cells


@pytest.mark.slow
def test_accuracy_and_trust_are_no_worse(core, database, measured):
    row, data = stated(f"`{core}`"), database("mitdb").parent
    names = ("mitdb", "nstdb", "cpsc2019", "cpsc2021", "cudb")
    scores = {name: measured(core, name) for name in names}
    for name in names:
        assert round(scores[name].total().der, 2) <= float(row[f"`{name}`"]), name

    judged = {"DS2": scores["mitdb"].total(*accuracy.DS2), "`nstdb`": scores["nstdb"].total()}
    for name, score in judged.items():
        assert round(score.wrong_among_reliable, 2) <= float(row[f"Wrong, {name}"]), name
        assert round(score.nn_kept, 1) >= float(row[f"NN kept, {name}"]), name
    assert trust.reliable_with_no_heart(core, data) <= int(row["No heart"])
    unreadable, readable = trust.motion_coverage(core, database("motion").parent)
    assert round(unreadable, 1) <= float(row["Unreadable, covered"])
    assert round(readable, 1) >= float(row["Clean or mild, covered"])


@pytest.mark.slow
@pytest.mark.parametrize("name", VARIANTS)
def test_area_is_no_worse(name):
    core, settings = VARIANTS[name]
    area, row = qrscore.synth(core=core, settings=settings), stated(name)
    assert area.luts <= int(row["LUTs"]) <= MOST_LUTS.get(name, 1600 if settings else 1500)
    assert area.block_rams <= int(row["RAMB18"])
    assert area.dsps == 0


@pytest.mark.parametrize("core", CLASSIFIERS)
def test_classes_add_little_area(core):
    without, classes = stated(f"`{core}`"), stated(f"`{core}` with classes")
    assert int(classes["LUTs"]) <= int(without["LUTs"]) + 400
    assert int(classes["RAMB18"]) <= int(without["RAMB18"]) + 2


def test_the_readme_repeats_the_page_s_figures(core):
    readme, row = (PAGE.parent.parent / "README.md").read_text(), stated(f"`{core}`")
    columns = ("`mitdb`", "`nstdb`", "`cpsc2019`", "Latency, ms", "LUTs")
    assert " | ".join(row[column] for column in columns) in readme
