"""The host and the gateware together, over a line that misbehaves."""

import itertools
import random

import numpy as np
import pytest

from qrscore.boards import protocol
from qrscore.boards.engine import open_board, replay
from qrscore.boards.link import POLL_SECONDS, Link
from qrscore.boards.live import watch
from qrscore.boards.protocol import Command, LinkError
from qrscore.boards.simulated import SimulatedPort
from qrscore.ecg.synthetic import synthetic
from qrscore.golden.model import Model

SAMPLES = synthetic(12, bpm=120)[0].samples()


class Line(SimulatedPort):
    """`outward` and `inward` may change each frame on its way to the board, and back."""

    def __init__(self, board, outward=bytes, inward=bytes):
        self.outward, self.inward, self.arrived = outward, inward, b""
        super().__init__(board.port, POLL_SECONDS / 10)

    def write(self, data):
        return super().write(self.outward(data))

    def read(self, size=1):
        if not self.arrived and (data := super().read(1)):
            while data.count(protocol.FLAG) % 2:
                data += super().read(1)
            self.arrived = self.inward(data)
        data, self.arrived = self.arrived[:size], self.arrived[size:]
        return data


def every(period, damage):
    rng, turn = random.Random(period), itertools.count(1)
    return lambda data: data if next(turn) % period else damage(data, rng.randrange(len(data)))


DAMAGE = {
    "flipped bit": lambda data, k: data[:k] + bytes([data[k] ^ 1 << k % 8]) + data[k + 1 :],
    "lost byte": lambda data, k: data[:k] + data[k + 1 :],
    "false flag": lambda data, k: data[:k] + b"\x7e" + data[k:],
    "false escape": lambda data, k: data[:k] + b"\x7d" + data[k:],
    "cut short": lambda data, k: data[:k],
    "lost frame": lambda data, k: b"",
    "doubled frame": lambda data, k: data + b"\0" * 50 + data,
    "endless frame": lambda data, k: data[:-1] + b"\x55" * 3000 + data[-1:],
}


def replayed(line, board):
    (trace,) = replay(Link(line), board.params, [SAMPLES])
    return trace.beats.tolist()


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("way", ["outward", "inward"])
def test_replay_recovers(board, way, damage):
    expected = Model(board.params).feed(SAMPLES).beats.tolist()
    assert len(expected) > 20
    assert replayed(Line(board, **{way: every(2, DAMAGE[damage])}), board) == expected


def test_a_line_that_damages_everything_is_reported(board):
    with pytest.raises(LinkError, match="only damaged or foreign data"):
        replayed(Line(board, inward=every(1, DAMAGE["lost byte"])), board)


def test_a_cut_line_is_reported(board):
    with pytest.raises(LinkError, match="no answer from sim"):
        replayed(Line(board, outward=lambda data: b""), board)


def test_a_port_that_goes_away_is_reported(board):
    link = Link(Line(board))
    link.port.close()
    with pytest.raises(LinkError, match="lost sim"):
        link.identify()


def test_a_reset_in_mid_run_is_reported(board):
    link = Link(Line(board))
    link.start(Command.REPLAY)
    link.port = Line(board)
    with pytest.raises(LinkError, match="was reset"):
        link.exchange(b"\0\0")


def test_another_version_is_refused(board):
    line = Line(board, inward=lambda data: protocol.frame(b"\2" + protocol.unframe(data[1:-1])[1:]))
    with pytest.raises(LinkError, match="version 2 of the protocol"):
        Link(line).identify()


def test_an_unknown_command_is_answered_with_the_identity(board):
    line = Line(board)
    line.write(protocol.frame(bytes([0x82, 7, 1, 2, 3])))
    reply = protocol.unframe(b"".join(iter(line.read, b""))[1:-1])
    assert reply == bytes([1, 0x82, 7, Command.STANDALONE]) + board.identity.encode()


def listen(updates, count):
    taken = []
    while sum(len(update.samples) for update in taken) < count:
        taken.append(next(updates))
    samples = np.concatenate([update.samples for update in taken])
    return samples, np.concatenate([update.beats for update in taken])


def test_live_beats_are_the_models_for_the_live_samples(wide_board):
    params, damage = wide_board.params, DAMAGE["flipped bit"]
    line = Line(wide_board, every(29, damage), every(31, damage))
    samples, beats = listen(watch(Link(line), params), 2400)

    expected = Model(params).feed(samples).beats
    assert beats["rr"].tolist() == [0, 800, 800]
    assert np.diff(beats["sample"]).tolist() == [800, 800]
    assert (beats["sample"] % 1024).tolist() == expected["sample"].tolist()
    assert samples.max() * params.microvolts == pytest.approx(1110, rel=0.03)


@pytest.mark.parametrize("way", ["outward", "inward"])
@pytest.mark.parametrize("rate", [2000, pytest.param(100, marks=pytest.mark.slow)])
def test_six_losses_in_a_row_lose_no_live_sample(rate, way):
    board = open_board("sim", "swt", {"rate": rate, "width": 24})
    turn = itertools.count()
    lossy = Line(board, **{way: lambda data: data if next(turn) % 10 < 4 else b""})
    lossy.timeout = POLL_SECONDS
    samples, beats = listen(watch(Link(lossy), board.params), round(1.7 * rate))
    assert next(turn) > 10 and board.params.missing not in samples
    assert beats["rr"][:2].tolist() == [0, 0.8 * rate]


def test_a_host_that_falls_behind_sees_a_gap(wide_board, caplog):
    line, params = Line(wide_board), wide_board.params
    updates = watch(Link(line), params)
    next(updates)
    for _ in range(120):  # 0.6 s, where the outbox holds 0.5 s
        assert line.read() == b""
    assert "led_overrun" in line.leds

    before = next(updates).samples
    assert before[-1] == params.missing and (before != params.missing).sum() > 490
    assert "overrun" in caplog.text
    after, beats = listen(updates, 1200)
    assert params.missing not in after and len(beats) and "led_overrun" not in line.leds


def test_a_bare_board_blinks_75_times_a_minute(board):
    port = SimulatedPort(board.port, 0.02)
    lit = []
    for _ in range(90):
        assert port.read() == b""
        lit.append(port.leds)
    edges = np.flatnonzero(np.diff(["led_beat" in leds for leds in lit]))
    assert np.diff(edges).tolist() == [5, 35, 5]
    assert "led_noise" in lit[edges[0] + 1]  # the first beat has no interval to rely on
    assert lit[-1] == set()
