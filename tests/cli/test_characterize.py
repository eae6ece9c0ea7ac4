import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import qrscore
from qrscore.api import characterizing
from qrscore.bench import hard_hearts
from qrscore.cli import main
from qrscore.ecg.beats import Beats
from qrscore.ecg.simulator_tests import cases
from qrscore.sim.diff import diff

CASES = {(case.test, case.name): case for case in cases()}
MUST_PASS = ["swt", "multiband", "convnet"]

outcomes = cache(hard_hearts.simulator_outcomes)


@pytest.mark.parametrize("name", MUST_PASS)
def test_a_core_passes_every_case(name):
    assert [outcome for outcome in outcomes(name) if outcome.verdict != "pass"] == []


@pytest.mark.parametrize("name", ["envelope", "derivative", "trigger"])
def test_a_core_vouches_for_no_wrong_rate(name):
    assert [outcome for outcome in outcomes(name) if outcome.wrong > 1] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", MUST_PASS)
def test_it_does_so_at_500_hz(name):
    found = qrscore.characterize(core=name, settings={"rate": 500})
    assert [outcome for outcome in found if outcome.verdict != "pass"] == []


@pytest.mark.slow
def test_rtl_equals_the_model_on_the_cases(core, rtl):
    """One after another: 3 s of each, or 1 s for a core that is slow to simulate."""
    engine = rtl(core)
    length = 360 if engine.design.cycles > 5500 else 1080
    pieces = [characterizing.recording(case, 360).samples()[7000:][:length] for case in cases()]
    result = diff(engine, np.concatenate(pieces))
    assert result.mismatch is None and result.beats > 50


def test_rtl_equals_the_model_in_a_standstill_and_behind_the_height_gate(rtl):
    engine = rtl("swt", least_height=0.18)
    for key in (("standstill", "P of 0.2 mV, 80 ms"), ("standstill", "P of 0.15 mV, 80 ms")):
        result = diff(engine, characterizing.recording(CASES[key], 360).samples())
        assert result.mismatch is None
        assert (result.beats > 50) == ("0.2" in key[1])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["multiband", "convnet"])
def test_recorded_tachycardia_is_counted_and_pacing_is_not(name, database):
    counts = list(hard_hearts.tachycardia_counts(name, database("ec13").parent))
    assert counts == pytest.approx([100] * 12, abs=10)
    assert hard_hearts.vouched_pulses(name, database("bedside").parent) <= 90


@pytest.mark.parametrize(
    ("key", "change", "verdict"),
    [
        (("tall-t", "T of 0.4 mV"), {}, "pass"),
        (("tall-t", "T of 0.4 mV"), {"every": 2}, "vouches for a wrong rate"),
        (("tall-t", "T of 0.4 mV"), {"every": 2, "reliable": False}, "counts wrongly"),
        (("tall-t", "T of 0.4 mV"), {"reliable": False}, "doubts the rate"),
        (("too-fast", "300 bpm, 40 ms"), {"every": 2, "reliable": False}, "pass"),
        (("pacing", "2 mV, 2 ms, alone"), {"reliable": False}, "finds beats"),
        (("overshoot", "2 mV, 0.1 ms, tail of 0.05 mV, 4 ms"), {"reliable": False}, "pass"),
        (("response", "80 to 40 bpm"), {"reliable": False}, "never settles"),
    ],
)
def test_the_verdict_on_given_beats(key, change, verdict):
    case = CASES[key]
    times = (case.beats if len(case.beats) else np.arange(56.0))[:: change.get("every", 1)]
    flags = np.full(len(times), change.get("reliable", True))
    rr_ms = 1000 * np.diff(times, prepend=times[0] - 1)
    beats = Beats(1000, np.rint(times * 1000).astype(int), rr_ms, flags, ~flags)
    assert characterizing.judge(case, beats, qrscore.parameters()).verdict == verdict
    if case.test == "response":
        right = replace(beats, reliable=~flags)
        assert characterizing.judge(case, right, qrscore.parameters()).response_s == 12.4


def test_the_command_prints_a_table_and_exits_with_1_on_a_failure(capsys):
    assert main(["characterize", "drift", "response"]) == 0
    head, drift, *_, total = capsys.readouterr().out.splitlines()
    assert head.split()[:2] == ["test", "case"] and total == "3 passed, 0 failed"
    assert drift.split()[-4:] == ["80", "80", "100", "pass"]

    assert main(["characterize", "tall-t", "--core", "threshold", "--json"]) == 1
    printed = json.loads(capsys.readouterr().out)
    assert printed["failed"] == sum(case["verdict"] != "pass" for case in printed["cases"]) > 0


def test_a_users_model_is_characterized_without_the_least_height():
    found = qrscore.characterize(["pacing", "too-small"], model=lambda samples: [])
    assert {outcome.verdict for outcome in found} == {"pass", "counts wrongly", "skipped"}


def test_an_unknown_test_is_named(capsys):
    assert main(["characterize", "ranges"]) == 2
    assert "no test 'ranges': choose from range" in capsys.readouterr().err
