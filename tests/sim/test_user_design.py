"""Users' own Verilog on the `rtl` and `cocotb` engines."""

import gzip
from pathlib import Path

import pytest

from qrscore.api.comparison import compare
from qrscore.api.engines import engine_name, open_design, open_engine
from qrscore.api.exporting import export
from qrscore.ecg.score import Reference, score
from qrscore.ecg.synthetic import synthetic
from qrscore.sim.engine import Golden, detect
from qrscore.support.errors import InputError, ToolError

EXAMPLES = Path(__file__).parents[2] / "examples"
RECORDING, TRUTH = synthetic(8, ectopic=0.2)
SAMPLES = RECORDING.samples()

PORTS = """
    input aclk, input aresetn,
    input [15:0] s_axis_tdata, input s_axis_tvalid, output logic s_axis_tready,
    output logic [63:0] m_axis_tdata, output logic m_axis_tvalid, input m_axis_tready
"""
# A beat for every sample of `SPIKE`, `LATE` samples and then 300 clocks after it. Its count is
# wrong without a reset, and it goes wrong on purpose at sample 1500 if a fault is defined.
SPIKES = f"""
`default_nettype none
module spikes ({PORTS.replace("input", "input wire")}, input wire spare, output wire unused);
  `include "late.svh"
  logic [31:0] count = 77;
  logic [1999:0] seen;
  logic [299:0] pipe;
  logic [31:0] position;
  logic [3:0] narrow;
  assign narrow = count;  // a lint warning
  assign s_axis_tready = 1;
  assign m_axis_tvalid = pipe[299] || `BABBLES && count > 1500;
  assign m_axis_tdata = position;
  always_ff @(posedge aclk or negedge aresetn)
    if (!aresetn) {{count, seen, pipe, position}} <= 0;
    else begin
      pipe <= #1 {{pipe, s_axis_tvalid && seen[LATE]}};
      if (s_axis_tvalid && s_axis_tready) begin
        count <= count + 1;
        seen <= {{seen, s_axis_tdata == SPIKE}};
        if (seen[LATE]) position <= count - LATE - 1;
        if (count == 5) $display("chatter");
        if (`STOPS && count == 1500) $fatal(1, "gave up");
      end
    end
endmodule
"""

SIMULATORS = [
    "rtl",
    pytest.param("verilator", marks=pytest.mark.slow),
    pytest.param("icarus", marks=pytest.mark.slow),
]


@pytest.fixture(params=SIMULATORS)
def engine(request, tool):
    """`engine(verilog=...)` opens each way of running Verilog in turn."""
    if request.param == "icarus":
        tool("iverilog")
    name, simulator = ("rtl", None) if request.param == "rtl" else ("cocotb", request.param)
    return lambda **options: open_engine(name, simulator=simulator, **options)


@pytest.fixture
def spikes(tmp_path):
    """`spikes(fault)` writes that design, and gives the options that name it."""
    folder = tmp_path / "my includes"
    folder.mkdir()
    for name in ("harness.v", "bench.v"):
        (folder / name).write_text("not to be mistaken for ours")
    (tmp_path / "my design.sv").write_text(SPIKES)

    def write(fault=None):
        (folder / "late.svh").write_text("localparam LATE = 1800, SPIKE = 1000;\n")
        faults = {name: name == fault for name in ("BABBLES", "STOPS")}
        return {"verilog": tmp_path / "my design.sv", "include": folder, "define": faults}

    return write


def spiky(length, positions):
    samples = SAMPLES[:1].repeat(length)
    samples[positions] = 1000
    return samples


def test_a_late_pipelined_design_that_needs_a_reset(engine, spikes, capfd, caplog):
    design = engine(**spikes())
    positions = [0, 700, 2999]
    assert detect(design, spiky(3000, positions))["sample"].tolist() == positions
    assert engine_name(design) == "spikes"
    assert "held at 0: spare" in caplog.text
    assert "chatter" not in capfd.readouterr().out


def test_a_changed_include_is_rebuilt(spikes, tmp_path):
    options, samples = spikes(), spiky(70_000, [32_700, 69_999])
    assert detect(open_engine(None, **options), samples)["sample"].tolist() == [32_700, 69_999]
    (tmp_path / "my includes" / "late.svh").write_text("localparam LATE = 1800, SPIKE = 999;\n")
    assert len(detect(open_engine(None, **options), samples)) == 0


@pytest.mark.parametrize(
    ("fault", "message"),
    [("BABBLES", "spikes never stops giving beats"), ("STOPS", "my design.sv:27")],
)
def test_a_design_that_goes_wrong_gets_a_message(engine, spikes, fault, message):
    with pytest.raises(ToolError, match=message):
        detect(engine(**spikes(fault=fault)), spiky(4000, [5]))


def test_a_design_that_never_takes_a_sample(engine, tmp_path):
    body = "assign {s_axis_tready, m_axis_tvalid, m_axis_tdata} = 0;"
    (tmp_path / "deaf.sv").write_text(f"module deaf ({PORTS});\n{body}\nendmodule\n")
    with pytest.raises(ToolError, match="deaf never took a sample"):
        detect(engine(verilog=tmp_path / "deaf.sv"), SAMPLES)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (f"module a ({PORTS});\n  wire;\nendmodule", {}, r"mine.v:6:.*syntax error"),
        (f"module a ({PORTS}); b b (); endmodule", {}, "'b'"),
        (f"module a ({PORTS}); endmodule", {"top": "c"}, "'c' was not found"),
        (f"module a ({PORTS}); endmodule module b; endmodule", {}, "with --top"),
        (
            "module a (input clk); wire bit; endmodule",
            {},
            "a has no input for a sample.* inputs are clk",
        ),
        (f"module a ({PORTS.replace('15', '23')}); endmodule", {}, "24 bits.*--set width="),
        (f"module a ({PORTS.replace('63', '31')}); endmodule", {}, "must be an output of 64"),
        ("", {"include": "nowhere"}, "nowhere: no such folder"),
        ("", {"define": ["2x=1"]}, "must be NAME"),
        ("", {"top": "a; b"}, "not the name of a module"),
        ("", {"name": "golden"}, "rtl or cocotb"),
        ("", {"verilog": "nowhere.v"}, "nowhere.v: no such file"),
        ("", {"verilog": [], "top": "a"}, "go with --verilog"),
    ],
)
def test_what_cannot_run_is_refused_with_the_cause(text, options, message, tmp_path):
    (tmp_path / "mine.v").write_text(text + "\n")
    with pytest.raises(InputError, match=message):
        open_engine(**{"name": "rtl", "verilog": tmp_path / "mine.v", **options})


@pytest.mark.parametrize("engine", SIMULATORS[:2], indirect=True)
def test_an_exported_core_equals_the_model_until_it_is_changed(engine, tmp_path, caplog):
    verilog = export(tmp_path)[0]
    result = compare(engine(verilog=verilog), RECORDING)
    assert (result.mismatch, result.beats, result.stages) == (None, len(TRUTH), 0)

    # The same module name with another longest interval, which the first long one exceeds.
    # Vetting would doubt that interval anyway.
    export(tmp_path, settings={"longest_rr": 1, "vetting": False})
    changed = engine(verilog=verilog, top="qrscore_swt", settings={"longest_rr": 3})
    assert not changed.params.vetting
    assert "--set longest_rr=3 overrides qrscore_swt.v, which has 1" in caplog.text
    beats = detect(Golden(changed.params), SAMPLES)
    first = int((beats["rr"] > 360).argmax())
    result = compare(changed, RECORDING, tmp_path)
    mismatch = result.mismatch
    assert (mismatch.stage, mismatch.model, mismatch.engine) == ("beat.reliable", 1, 0)
    assert (mismatch.beat, mismatch.peak, result.beats) == (first, beats["sample"][first], first)
    word = int(beats["rr"][first]) << 32 | mismatch.peak
    assert f"b{word:064b} " in result.waveform.read_text()


def test_the_example_finds_the_beats(engine):
    roles = "clock=clock reset=clear sample=ecg valid=strobe index=where index_valid=found"
    design = engine(verilog=EXAMPLES / "slope_detector.v", map=roles.split(), clocks=2)
    assert score(Reference(360, TRUTH), detect(design, SAMPLES)["sample"]).der == 0


def test_an_old_export_brings_its_settings_and_a_caveat(tmp_path, caplog):
    caplog.set_level("INFO")
    packed = Path(__file__).parents[1] / "release" / "v0_2_0" / "qrscore_swt.v.gz"
    (tmp_path / "old.v").write_bytes(gzip.decompress(packed.read_bytes()))
    design = open_design(verilog=tmp_path / "old.v")
    assert (design.params.rate, design.params.width) == (250, 12)
    assert "from the header of old.v: --core swt --set rate=250 --set width=12" in caplog.text
    assert "qrscore 0.2.0 wrote old.v" in design.why_it_may_differ
