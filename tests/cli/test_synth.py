import json
import re
from dataclasses import replace

import pytest

from qrscore.cli import main
from qrscore.ip.synthesis import FAMILIES
from qrscore.support.errors import ToolError


def test_swt_is_small_and_fast_on_the_artix7(capsys):
    assert main(["synth", "--family", "artix7", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["families"]["artix7"]
    assert 100 < found["luts"] <= 700 and found["flip_flops"] > 100
    assert (found["dsps"], found["block_rams"], found["fmax_mhz"]) == (0, 1, None)
    assert 1 < found["logic_delay_ns"] <= 4

    assert main(["synth", "--family", "artix7"]) == 0
    assert re.search(rf"Artix-7 +{found['luts']} .* an estimate", capsys.readouterr().out)


def test_every_use_of_a_lut_counts():
    cells = {"LUT6": 1, "INV": 2, "SRLC32E": 4, "RAM64M": 2, "RAM64X1D": 8, "MUXF7": 9}
    found = FAMILIES["artix7"].count({**cells, "RAMB36E1": 1, "RAMB18E1": 1})
    assert (found.luts, found.block_rams) == (31, 3)
    with pytest.raises(ToolError, match="RAM512X1S"):
        FAMILIES["artix7"].count({"RAM512X1S": 1})


@pytest.mark.slow
def test_the_lattice_parts_are_routed(capsys):
    assert main(["synth", "--family", "ice40", "--family", "ecp5", "--json"]) == 0
    ice40, ecp5 = json.loads(capsys.readouterr().out)["families"].values()
    assert 25 < ice40["fmax_mhz"] < ecp5["fmax_mhz"] < 400
    assert all(part["luts"] > 300 and part["block_rams"] for part in (ice40, ecp5))


@pytest.mark.slow
def test_a_design_too_large_for_its_part_is_still_counted(capsys, monkeypatch):
    monkeypatch.setitem(
        FAMILIES, "ice40", replace(FAMILIES["ice40"], nextpnr="--hx1k --package tq144")
    )
    assert main(["synth", "--family", "ice40", "--bus", "wishbone", "--fs", "250"]) == 0
    assert re.search(r"iCE40 UP5K +\d{4} .* does not fit", capsys.readouterr().out)
