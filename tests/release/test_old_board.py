"""Today's host with the board design that each release wrote, behind a serial device."""

import gzip
import json
from dataclasses import replace
from pathlib import Path

import pytest
import wfdb
from serial_device import terminal

from qrscore.boards.engine import Board, open_board
from qrscore.boards.protocol import Identity
from qrscore.boards.simulated import SimulatedBoard
from qrscore.cli import main
from qrscore.ecg.read import read
from qrscore.hdl.registry import parameters
from qrscore.sim.engine import detect
from release import STORED
from release.interface import output


@pytest.fixture(scope="module")
def port(release):
    verilog = gzip.decompress((STORED[release] / "board.v.gz").read_bytes()).decode()
    with terminal(SimulatedBoard.from_verilog(verilog, 4_000_000)) as name:
        yield name


def test_detect_gives_the_beats_that_it_gave(port):
    new = json.loads(output(f"detect ecg --engine board --port {port} --json"))["beats"]
    old = json.loads(Path("beats/ecg.json").read_text())["beats"]
    assert new == [{**beat, "class": ""} for beat in old]


def test_score(port):
    total = json.loads(output(f"score ecg --engine board --port {port} --core swt --json"))["total"]
    assert total["der"] == 0 and total["tp"] > 10


def test_monitor(port):
    # It joins the test signal at any phase, so the first interval may be a sample off.
    assert "800 ms   75.0 bpm" in output(f"monitor --port {port} --seconds 4 --record new")
    assert wfdb.rdann("new", "qrs").symbol[:2] == ["N", "N"]


def test_a_mismatch_is_put_down_to_the_releases(port, monkeypatch, capsys):
    decode = Identity.decode
    retuned = parameters("swt", {"floor": 1, "threshold": 8})  # stands for any change to the core
    monkeypatch.setattr(Identity, "decode", lambda text: replace(decode(text), params=retuned))
    assert main(["diff", "ecg", "--engine", "board", "--port", port]) == 1
    said = "".join(capsys.readouterr())
    assert "releases differ" in said and "rebuild" in said


def test_the_last_beat_comes_out_though_todays_core_is_quicker(port, monkeypatch):
    decode = Identity.decode
    quicker = parameters("swt", {"hold": 0.02})
    monkeypatch.setattr(Identity, "decode", lambda text: replace(decode(text), params=quicker))
    third = wfdb.rdann("ecg", "atr").sample[2]
    assert len(detect(open_board(port), read(Path("ecg")).samples()[: third + 20])) == 3


def test_every_identity_is_understood_with_its_latency():
    for item in json.loads(Path("identities.json").read_text()):
        params = Board("port", Identity.decode(item["identity"].encode())).params
        assert 0 <= params.latency - item["latency"] <= 0.15 * params.rate, item
        assert params.classifies == json.loads(item["identity"])["settings"].get("classes", False)


def test_a_value_that_is_no_longer_allowed_does_not_stop_the_link():
    described = json.loads(json.loads(Path("identities.json").read_text())[0]["identity"])
    described["settings"] |= {"rate": 250, "threshold": 1000}
    identity = Identity.decode(json.dumps(described).encode())
    assert identity.params.rate == 250 and "threshold" in identity.unstated
