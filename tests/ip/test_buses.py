"""The bus wrappers and their C driver, as `export --bus` writes them."""

import gzip
import os
import sys
from pathlib import Path

import numpy as np
import pytest
import pythondata_cpu_picorv32
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from release import STORED

from qrscore.api.exporting import BUSES, export
from qrscore.api.synthesis import synth
from qrscore.ecg.synthetic import synthetic
from qrscore.golden.model import Model
from qrscore.hdl.registry import parameters
from qrscore.ip.registers import REGISTERS
from qrscore.ip.templates import render
from qrscore.sim.verilate import verilate
from qrscore.support.errors import InputError
from qrscore.support.tools import run

HERE = Path(__file__).parent

each_bus = pytest.mark.parametrize("bus", BUSES)


def top(bus):
    return f"qrscore_swt_{bus.replace('-', '_')}"


@each_bus
def test_the_registers_under_random_stalls(bus, tool, tmp_path, monkeypatch):
    tool("iverilog")
    monkeypatch.syspath_prepend(HERE)
    export(tmp_path, bus=bus)
    runner, where = get_runner("icarus"), {"hdl_toplevel": top(bus), "build_dir": tmp_path}
    runner.build(sources=[tmp_path / f"{top(bus)}.v", HERE / "stand_in_core.v"], **where)
    assert get_results(runner.test(test_module="bus_bench", seed=1, **where)) == (5, 0)


@each_bus
def test_the_wrapper_lints_and_is_the_top_for_the_tools(bus, lint, tool, tmp_path):
    export(tmp_path, bus=bus, settings={"rate": 1000, "width": 24, "index_bits": 12})
    lint(tmp_path / f"{top(bus)}.v", "--default-language", "1364-2005", "qrscore_swt.v")

    (tmp_path / "fusesoc.conf").write_text("[main]\ncache_root = cache\n")
    command = (
        "--config fusesoc.conf --cores-root . run --setup --tool icarus qrscore:ecg:qrscore_swt"
    )
    run([Path(sys.executable).with_name("fusesoc"), *command.split()], tmp_path)
    (project,) = tmp_path.glob("build/**/*.eda.yml")
    assert f"toplevel: {top(bus)}\n" in project.read_text()
    assert f"{top(bus)}.v" in project.read_text()

    stand_in = "proc unknown args { puts [join $args |] }\nsource qrscore_swt_package.tcl\n"
    (tmp_path / "vivado.tcl").write_text(stand_in)
    calls = run([tool("tclsh"), "vivado.tcl"], tmp_path)
    assert f"set_property|top|{top(bus)}|" in calls
    assert f"/{top(bus)}.v\n" in calls
    assert "/qrscore_swt.v\n" in calls


@pytest.mark.slow
def test_each_export_has_its_own_name_in_one_library(tmp_path):
    for bus in (None, *BUSES):
        export(tmp_path / str(bus), bus=bus)
    (tmp_path / "fusesoc.conf").write_text(
        "[main]\ncache_root = cache\n[library.ip]\nlocation = .\n"
    )
    # The data sheet's command, with no Verilator on the path but qrscore's own.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.defpath])
    for bus in (None, *BUSES):
        sheet = (tmp_path / str(bus) / "qrscore_swt.md").read_text()
        said = run(["sh", "-c", sheet.split("```")[1].removeprefix("sh")], tmp_path, {"PATH": path})
        name = top(bus) if bus else "qrscore_swt"
        (options,) = tmp_path.glob(f"build/qrscore_ecg_{name}_[0-9]*/lint/*.vc")
        assert f"--top-module {name}\n" in options.read_text()
        assert "V e r i l a t i o n" in said and "Replacing" not in said


@pytest.mark.parametrize("language", [["-xc", "-std=c99"], ["-xc++"]], ids=["C", "C++"])
def test_the_header_compiles_with_no_warning(language, tmp_path):
    export(tmp_path, bus="wishbone")
    (tmp_path / "user").write_text('#include "qrscore.h"\n#include "qrscore.h"\n')
    strict = "-Wall -Wextra -Wconversion -Wpedantic -Werror -c user"
    run([os.environ.get("CXX", "g++"), *language, *strict.split()], tmp_path)


def test_the_docs_have_the_register_map():
    page = (HERE.parents[1] / "docs" / "processor.md").read_text()
    assert render("registers.md", registers=REGISTERS) in page


def test_an_unknown_bus_writes_nothing(tmp_path):
    with pytest.raises(InputError, match="choose from axi-lite, wishbone"):
        export(tmp_path, bus="apb")
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@each_bus
def test_a_wrapper_adds_at_most_300_luts(bus):
    bare, wrapped = synth(), synth(bus=bus)
    assert 100 < wrapped.luts - bare.luts <= 300
    assert (wrapped.block_rams, wrapped.dsps) == (bare.block_rams, 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    "bus, driver, settings",
    [
        *((bus, driver, {}) for bus in BUSES for driver in ("today's", "0.2.0")),
        pytest.param("wishbone", "today's", {"width": 12, "encoding": "unsigned"}, id="unsigned"),
    ],
)
def test_a_soft_processor_prints_the_beats_and_the_heart_rate(
    bus, driver, settings, tool, tmp_path
):
    params = parameters(settings=settings)
    export(tmp_path, bus=bus, settings=settings)
    if driver in STORED:
        header = gzip.decompress((STORED[driver] / "qrscore.h.gz").read_bytes())
        (tmp_path / "qrscore.h").write_bytes(header)
    recording, truth = synthetic(20, bpm=84, ectopic=0)
    samples = recording.samples(width=params.width)

    (tmp_path / "ecg.inc").write_text(",".join(map(str, params.codes(samples))))
    options = "-march=rv32im -mabi=ilp32 -O2 -ffreestanding -nostdlib -Wall -Werror -I."
    options += " -Wl,--section-start=.init=0,-Ttext=64,--no-relax -o firmware.elf"
    run([tool("riscv64-unknown-elf-gcc"), *options.split(), HERE / "soc/firmware.c"], tmp_path)
    run([tool("riscv64-unknown-elf-objcopy"), "-Obinary", "firmware.elf", "image"], tmp_path)
    words = np.frombuffer((tmp_path / "image").read_bytes().ljust(1 << 16, b"\0"), "<u4")
    (tmp_path / "firmware.hex").write_text("".join(f"{word:08x}\n" for word in words))

    paths = [Path(pythondata_cpu_picorv32.data_location, "picorv32.v"), HERE / "soc/soc.v"]
    paths += [HERE / "soc/main.cpp", tmp_path / "qrscore_swt.v", tmp_path / f"{top(bus)}.v"]
    files = {path.name: path.read_text() for path in paths}
    macros = [f"-DDETECTOR={top(bus)}", *["-DWISHBONE"] * (bus == "wishbone")]
    printed = run([verilate("soc", files, options=macros, link=(), output="soc")], tmp_path)

    beats = Model(params).feed(np.append(samples, [params.missing] * 5 * 360)).beats
    bpm = round(60 * 360 / beats["rr"][beats["reliable"]][-8:].mean())
    assert len(beats) == len(truth)
    assert abs(bpm - 84) <= 2
    lines = (f"beat {' '.join(str(int(field)) for field in beat)}" for beat in beats.tolist())
    missing = f"missing {params.missing_code % 2**32}"
    # The old driver let a beat that its reset then removed raise the interrupt.
    ending = ["bpm 0", "overflows 0", f"interrupted {driver in STORED:d}"]
    assert printed.splitlines() == ["rate 360", missing, *lines, f"bpm {bpm}", *ending]
