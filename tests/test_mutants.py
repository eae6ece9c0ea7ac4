import re

import pytest

from qrscore.bench import mutants
from qrscore.bench.faults import plant
from qrscore.bench.stimuli import runs

VERILOG = """module core (
    output reg  [3:0] count = 4'd0
);
  wire done = count <= 4'd9;
  always @(posedge clk) if ((count <= 4'd3) & ~done) count[2:1] <= 2'd1;
endmodule
"""


def test_each_test_and_assignment_is_a_site():
    verilog, faults = plant(VERILOG, 10, seed=1)
    sites = sorted((fault.site.target, fault.site.width, fault.site.text) for fault in faults)
    assert sites == [
        ("", 1, "(count <= 4'd3) & ~done"),
        ("count[2:1]", 2, "2'd1"),
        ("done", 1, "count <= 4'd9"),
    ]
    assert all(fault.text != fault.site.text for fault in faults)
    assert sorted(re.findall(r"reg fault_(\d)", verilog)) == ["0", "1", "2"]
    assert plant(VERILOG, 10, seed=1)[0] == verilog


@pytest.mark.slow
def test_a_weak_regression_is_shown_up(database, monkeypatch):
    database("nstdb")
    monkeypatch.setattr(
        mutants, "runs", lambda params: {"brief": (None, runs(params)["start 1"][1][:9])}
    )
    tally = mutants.measure("threshold", database("mitdb").parent, count=40, seed=1)
    assert tally.caught and tally.missed and tally.share < mutants.BAR
