import pytest

from qrscore.ecg.read import find_inputs, read
from qrscore.ecg.score import read_reference, score
from qrscore.hdl.registry import parameters
from qrscore.sim.engine import Golden, detect


def test_latency_is_under_half_a_second():
    assert parameters("swt").latency / 360 <= 0.5


def test_first_and_last_beats_of_a_record_are_right(database):
    record = database("mitdb") / "100"
    found = detect(Golden(parameters("swt")), read(record).samples())["sample"]
    truth = read_reference(record).sample
    assert len(found) == len(truth)
    assert abs(found - truth)[[0, 1, 2, -2, -1]].max() <= 10


@pytest.mark.slow
def test_first_seconds_are_as_good_as_the_rest(database):
    errors = 0
    for path in find_inputs([database("mitdb")]):
        found = detect(Golden(parameters("swt")), read(path).samples()[:3600])["sample"]
        result = score(read_reference(path), found)
        errors += (result.missed < 3 * 360).sum() + (result.false < 3 * 360).sum()
    # Three of these are small waves before the first beat, the price of a floor fit for low gain.
    assert errors <= 6


@pytest.mark.slow
def test_accuracy_on_mitdb(measured):
    assert measured("swt", "mitdb").total().der <= 0.45


@pytest.mark.slow
@pytest.mark.parametrize("rate", [250, 1000])
def test_accuracy_holds_behind_the_rate_adapter(measured, rate):
    records = ["105", "108", "203", "207", "208", "228"]  # those with the most errors
    adapted, native = (measured("swt", "mitdb", rate=r).total(*records) for r in (rate, 360))
    assert abs(adapted.der - native.der) <= 0.1
