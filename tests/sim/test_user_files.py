"""File lists, folders, and files that need each other."""

import pytest

from qrscore.api.designs import open_design
from qrscore.sim.user_files import gather
from qrscore.support.errors import InputError

FILES = {
    "rtl/a top.sv": '`include "b.v"\n`include "size.vh"\nmodule top import sizes::*;\n'
    "(input clk, input [`BITS+`MORE+EXTRA-1:0] x, output y); b b (); endmodule",
    "rtl/b.v": '`ifndef B\n`define B\n`include "b.v"\nmodule b; endmodule\n`endif',
    "rtl/sizes.sv": "package sizes; localparam EXTRA = 1; endpackage",
    "my includes/size.vh": "`define BITS 8",
    "sim/all.f": "// everything\n+incdir+../my includes\n-sv +define+MORE=2+FAST\n"
    "-timescale 1ns/1ps\n../rtl/b.v  # included too\n../rtl/a top.sv\n-f more.f\n",
    "sim/more.f": '"$SOURCES/sizes.sv"\r\n',
    "sim/loop.f": "-f loop.f",
    "sim/stale.f": "gone.v",
}


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCES", str(tmp_path / "rtl"))
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text + "\n")


@pytest.mark.parametrize(("name", "define"), [("sim/all.f", None), (".", "MORE=2")])
def test_a_list_or_a_folder_compiles_in_a_working_order(name, define, tmp_path):
    roles = {"clock": "clk", "sample": "x", "pulse": "y"}
    design = open_design(verilog=tmp_path / name, map=roles, define=define)
    assert [file.name for file in design.module.sources.files] == ["sizes.sv", "a top.sv"]
    assert design.sample_format.width == 11


@pytest.mark.parametrize(
    ("name", "message"),
    [("loop.f", "lists itself"), ("stale.f", "stale.f: .*gone.v: no such file")],
)
def test_a_bad_list_is_named(name, message, tmp_path):
    with pytest.raises(InputError, match=message):
        gather([tmp_path / "sim" / name])
