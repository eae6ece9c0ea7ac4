"""Writes the stored files into the current folder, with the release to pin installed:

cd tests/release/v0_2_0 && python ../capture.py

An older release's folder came from this script as it was in that release's successor.
"""

import gzip
import json
import shutil
from contextlib import chdir
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import wfdb
from interface import CLASSIFYING, PARTS, output

import qrscore
from qrscore.boards.engine import open_board, replay
from qrscore.boards.gateware.top import Top
from qrscore.boards.link import POLL_SECONDS, Link
from qrscore.boards.protocol import Identity
from qrscore.boards.simulated import SimulatedBoard, SimulatedPort
from qrscore.hdl.verilog import to_verilog

CLOCK_HZ = 4_000_000
UNUSUAL = {"rate": 1000, "width": 24, "microvolts": 0.5, "index_bits": 8}


class Tapped(SimulatedPort):
    """Keeps each request, with the bytes that came in answer."""

    def __init__(self, board):
        self.frames = []
        super().__init__(board, POLL_SECONDS)

    def write(self, data):
        self.frames.append({"request": data.hex(), "reply": ""})
        return super().write(data)

    def read(self, size=1):
        data = super().read(size)
        if data:
            self.frames[-1]["reply"] += data.hex()
        return data


def save(name, value):
    Path(name).write_text(json.dumps(value, indent=1) + "\n")


def compressed(name, text):
    Path(f"{name}.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


def write_record(name, recording, truth):
    signal = recording.millivolts[:, None].astype(float)
    wfdb.wrsamp(name, 360, ["mV"], ["II"], signal, fmt=["16"], adc_gain=[200], baseline=[0])
    wfdb.wrann(name, "atr", truth, ["N"] * len(truth), fs=360)


def beat_files():
    write_record("ecg", *qrscore.synthetic(12, ectopic=0))
    for form in ("csv", "json", "wfdb"):
        output(f"detect ecg --format {form} --out beats")
    output("monitor --port sim --seconds 4 --record take")
    output("monitor --port sim --seconds 2 --set rate=500 --set width=24 --record wide")


def classified_files():
    """A record with ventricular beats, its beats with their classes, and those beats' words."""
    recording, truth = qrscore.synthetic(30, ectopic=0.15)
    write_record("mixed", recording, truth)
    for form in ("csv", "json", "wfdb"):
        output(f"detect mixed {CLASSIFYING} --format {form} --out beats")
    board = open_board("sim", "multiband", {"classes": True})
    link = Link(port := Tapped(board.port))
    link.identify()
    (trace,) = replay(link, board.params, [np.fromfile("mixed.dat", "<i2")])
    frames = {"frames": port.frames, "beats": trace.beats.tolist()}
    compressed("classified_frames.json", json.dumps(frames))


def exported_files():
    with TemporaryDirectory() as folder:
        qrscore.export(folder, settings={"rate": 250, "width": 12}, bus="axi-lite")
        for name in ("qrscore.h", "qrscore_swt.v", "test_qrscore_swt.py"):
            compressed(name, Path(folder, name).read_text())


def board():
    params = qrscore.parameters("swt")
    verilog = to_verilog(Top(Identity(params), CLOCK_HZ), "top")
    compressed("board.v", verilog)
    port = Tapped(SimulatedBoard.from_verilog(verilog, CLOCK_HZ))
    link = Link(port)
    link.identify()
    (trace,) = replay(link, params, [np.fromfile("ecg.dat", "<i2")[:1500]])
    save("frames.json", {"frames": port.frames, "beats": trace.beats.tolist()})


def identities():
    """Each core as it comes, behind a rate adapter, and with each number at each of its limits."""
    found = []
    for core, about in json.loads(output("cores --json")).items():
        limits = [
            {name: item[end]}
            for name, item in about["parameters"].items()
            for end in ("low", "high")
            if end in item
        ]
        for settings in ({}, UNUSUAL, *limits):
            try:
                params = qrscore.parameters(core, settings)
            except qrscore.ParameterError:
                continue
            found.append(
                {"identity": Identity(params).encode().decode(), "latency": params.latency}
            )
    compressed("identities.json", json.dumps(found))


def interface():
    with TemporaryDirectory() as folder:
        shutil.copytree(".", folder, dirs_exist_ok=True)
        with chdir(folder):
            described = {name: part() for name, part in PARTS.items()}
    save("interface.json", described)


if __name__ == "__main__":
    assert Path.cwd().name == f"v{version('qrscore').replace('.', '_')}"
    for step in (beat_files, classified_files, exported_files, board, identities, interface):
        step()
