"""Writes the stored files into the current folder, with release 0.1.0 installed:

cd tests/release/v0_1_0 && python ../capture.py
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
from interface import PARTS, output

import qrscore
from qrscore.boards.engine import replay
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


def beat_files():
    recording, truth = qrscore.synthetic(12, ectopic=0)
    signal = recording.millivolts[:, None].astype(float)
    wfdb.wrsamp("ecg", 360, ["mV"], ["II"], signal, fmt=["16"], adc_gain=[200], baseline=[0])
    wfdb.wrann("ecg", "atr", truth, ["N"] * len(truth), fs=360)
    for form in ("csv", "json", "wfdb"):
        output(f"detect ecg --format {form} --out beats")
    output("monitor --port sim --seconds 4 --record take")
    output("monitor --port sim --seconds 2 --set rate=500 --set width=24 --record wide")


def board():
    params = qrscore.parameters("swt")
    verilog = to_verilog(Top(Identity(params), CLOCK_HZ), "top")
    Path("board.v.gz").write_bytes(gzip.compress(verilog.encode(), mtime=0))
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
        ]
        for settings in ({}, UNUSUAL, *limits):
            try:
                params = qrscore.parameters(core, settings)
            except qrscore.ParameterError:
                continue
            found.append(
                {"identity": Identity(params).encode().decode(), "latency": params.latency}
            )
    Path("identities.json.gz").write_bytes(gzip.compress(json.dumps(found).encode(), mtime=0))


def interface():
    with TemporaryDirectory() as folder:
        shutil.copytree(".", folder, dirs_exist_ok=True)
        with chdir(folder):
            described = {name: part() for name, part in PARTS.items()}
    save("interface.json", described)


if __name__ == "__main__":
    assert version("qrscore") == "0.1.0"
    for step in (beat_files, board, identities, interface):
        step()
