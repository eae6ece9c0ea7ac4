import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qrscore.boards.protocol import ESCAPE, FLAG, Identity, LinkError, frame, unframe
from qrscore.hdl.registry import parameters

BODIES = st.lists(st.sampled_from([FLAG, ESCAPE, 0x5D, 0x5E, 0, 255]), min_size=1).map(bytes)


def test_the_example_in_the_docs():
    assert frame(bytes([0, 1])).hex(" ") == "7e 00 01 69 22 de 36 7e"


@given(BODIES)
def test_a_body_survives_framing(body):
    content = frame(body)[1:-1]
    assert FLAG not in content
    assert unframe(content) == body


@given(BODIES, st.integers(0), st.integers(1, 255))
def test_a_changed_or_lost_byte_is_noticed(body, place, change):
    content = frame(body)[1:-1]
    k = place % len(content)
    # An escaped 7D that has lost its second byte can still be read rightly.
    harmless = k > 0 and content[k - 1 : k + 1] == b"\x7d\x5d"
    assert unframe(content[:k] + content[k + 1 :]) in ((None, body) if harmless else (None,))
    assert unframe(content[:k] + bytes([content[k] ^ change]) + content[k + 1 :]) is None


def test_an_identity_gives_back_the_parameters(core):
    identity = Identity(parameters(core, {"rate": 250, "microvolts": 1 / 3}), "ad1")
    assert Identity.decode(identity.encode()) == identity


def edited(change):
    described = json.loads(Identity(parameters("swt", {"rate": 250})).encode())
    change(described)
    return Identity.decode(json.dumps(described).encode()).params


def test_other_releases_are_understood():
    usual = parameters("swt", {"rate": 250})
    assert edited(lambda d: d["defaults"].pop("hold")) == usual
    assert edited(lambda d: d["defaults"].update(newer=1)) == usual
    assert edited(lambda d: d.update(newer=1)) == usual
    assert edited(lambda d: d["defaults"].update(hold=0.3)).hold == 0.3


@pytest.mark.parametrize(
    "change, message",
    [
        (lambda d: d["settings"].update(newer=1), "'newer'.*upgrade"),
        (lambda d: d.update(core="newer"), "'newer'.*upgrade"),
        (lambda d: d.pop("settings"), "unreadable"),
    ],
)
def test_what_cannot_be_modelled_is_refused(change, message):
    with pytest.raises(LinkError, match=message):
        edited(change)
