"""The frames that passed between the host and the board of a release, against today's of each."""

import json
import zlib
from pathlib import Path

import numpy as np

from qrscore.boards.engine import open_board, replay
from qrscore.boards.link import Link
from qrscore.boards.simulated import SimulatedPort
from release import only


def captured(name="frames.json"):
    """The pairs of request and reply, and the beats that the host made of them."""
    found = json.loads(Path(name).read_text())
    pairs = [[bytes.fromhex(item[s]) for s in ("request", "reply")] for item in found["frames"]]
    return pairs, found["beats"]


class Playback:
    """A port that expects the captured requests, and gives the captured replies."""

    name, timeout, in_waiting = "capture", 0.05, 0

    def __init__(self, frames):
        self.left, self.reply = frames, b""

    def write(self, data):
        request, self.reply = self.left.pop(0)
        assert data == request

    def read(self, size=1):
        data, self.reply = self.reply[:size], self.reply[size:]
        return data


def body(frame):
    assert frame[0] == frame[-1] == 0x7E
    content = frame[1:-1].replace(b"\x7d\x5e", b"\x7e").replace(b"\x7d\x5d", b"\x7d")
    assert zlib.crc32(content[:-4]).to_bytes(4, "little") == content[-4:]
    return content[:-4]


def test_todays_host_understands_the_old_frames(release):
    frames, beats = captured()
    link = Link(port := Playback(frames))
    identity = link.identify()
    assert (identity.release, identity.params.name) == (release, "swt")
    (trace,) = replay(link, identity.params, [np.fromfile("ecg.dat", "<i2")[:1500]])
    assert trace.beats.tolist() == [(*beat, 0)[:5] for beat in beats]
    assert len(trace.beats) >= 4 and not port.left


@only("0.2.0")
def test_todays_host_reads_the_class_in_an_old_beat_word():
    frames, beats = captured("classified_frames.json")
    link = Link(Playback(frames))
    (trace,) = replay(link, link.identify().params, [np.fromfile("mixed.dat", "<i2")])
    assert trace.beats.tolist() == list(map(tuple, beats))
    assert {0, 1, 3} <= set(trace.beats["class"])


def test_todays_board_answers_the_old_requests():
    port = SimulatedPort(open_board("sim").port, 0.05)
    old, new = [], []
    for request, reply in captured()[0]:
        port.write(request)
        old.append(body(reply))
        new.append(body(port.read(4096)))
    assert [reply[:4] for reply in new] == [reply[:4] for reply in old]

    was, now = json.loads(old[0][4:]), json.loads(new[0][4:])
    assert was.keys() <= now.keys() and was["defaults"].keys() <= now["defaults"].keys()

    record = [("tag", "u1"), ("sample", "<u4"), ("rr", "<u2"), ("flags", "<u2")]
    was, now = (np.frombuffer(b"".join(r[4:] for r in side[1:]), record)[:4] for side in (old, new))
    assert now[["tag", "flags"]].tolist() == was[["tag", "flags"]].tolist()
    for field in ("sample", "rr"):
        np.testing.assert_allclose(now[field].astype(int), was[field].astype(int), atol=2)
