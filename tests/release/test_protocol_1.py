"""The frames that passed between the host and the board of 0.1.0, against today's of each."""

import json
import zlib

import numpy as np

from qrscore.boards.engine import open_board, replay
from qrscore.boards.link import Link
from qrscore.boards.simulated import SimulatedPort
from release import STORED

CAPTURED = json.loads((STORED / "frames.json").read_text())
FRAMES = [
    [bytes.fromhex(item[side]) for side in ("request", "reply")] for item in CAPTURED["frames"]
]


class Playback:
    """A port that expects the captured requests, and gives the captured replies."""

    name, timeout, in_waiting = "capture", 0.05, 0

    def __init__(self):
        self.left, self.reply = list(FRAMES), b""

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


def test_todays_host_understands_the_old_frames():
    link = Link(port := Playback())
    identity = link.identify()
    assert (identity.release, identity.params.name) == ("0.1.0", "swt")
    (trace,) = replay(link, identity.params, [np.fromfile("ecg.dat", "<i2")[:1500]])
    assert trace.beats.tolist() == [(*beat, 0) for beat in CAPTURED["beats"]]
    assert len(trace.beats) >= 4 and not port.left


def test_todays_board_answers_the_old_requests():
    port = SimulatedPort(open_board("sim").port, 0.05)
    old, new = [], []
    for request, reply in FRAMES:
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
