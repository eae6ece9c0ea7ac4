import numpy as np
import pytest

from qrscore.ecg.formats.timebase import fit_clock
from qrscore.support.errors import InputError

# How loggers stamp a sample that was taken at `t` seconds.
LOGGERS = {
    "exact": lambda t, random: t,
    "milliseconds": lambda t, random: np.floor(t * 1000) / 1000,
    "jitter": lambda t, random: np.round(t + random.uniform(-0.001, 0.001, len(t)), 3),
    "out of order": lambda t, random: t + random.normal(0, 0.003, len(t)),
    "stalls": lambda t, random: np.maximum.accumulate(t + 0.08 * (random.random(len(t)) < 0.002)),
    "packets": lambda t, random: np.ceil(t / 0.04) * 0.04,
}


@pytest.mark.parametrize("logger", LOGGERS)
@pytest.mark.parametrize("rate", [128, 250, 360, 1000])
@pytest.mark.parametrize("gaps", [[], [(10, 12)], [(3, 3.4), (9, 9.2), (15, 25)]], ids=len)
def test_rate_and_gaps_come_through(logger, rate, gaps):
    slots = np.arange(30 * rate)
    for start, end in gaps:
        slots = slots[(slots < start * rate) | (slots >= end * rate)]
    stamps = 1.7e9 + LOGGERS[logger](slots / rate, np.random.default_rng(rate))
    found, period = fit_clock(stamps, 1)
    assert np.count_nonzero(np.diff(found) > 1) == len(gaps)
    assert 1 / period == pytest.approx(rate, rel=1e-3)
    assert np.abs(found - slots).max() <= (0 if logger in ("exact", "milliseconds") else rate / 50)


@pytest.mark.parametrize("size", [5, 12, 20])
@pytest.mark.parametrize("turn", [0.0156, 0.03, 0.045, 0.1])
def test_packets_that_wait_for_a_link_s_turn_are_not_lost(counts, size, turn):
    sent = np.arange(1, 7500 // size) * size / 250
    stamps = np.ceil(sent / turn) * turn + np.arange(len(sent)) % 7 * 1e-5
    times = np.repeat(np.sort(stamps), size)
    slots, period = fit_clock(times, 1, np.resize(counts, len(times)))
    assert (slots[-1], 1 / period) == (len(slots) - 1, pytest.approx(250, rel=1e-3))


def test_single_lost_samples_on_an_exact_clock():
    slots = np.delete(np.arange(5000), np.arange(7, 4990, 31))
    assert np.array_equal(fit_clock(slots * 4.0, 1e-3)[0], slots)


def test_whole_seconds_still_give_the_rate():
    slots, period = fit_clock(np.floor(np.arange(100, 15_000) / 250), 1)
    assert (slots[-1], 1 / period) == (14_899, pytest.approx(250, rel=1e-3))


def test_time_of_day_runs_past_midnight():
    slots, period = fit_clock((86_399 + np.arange(1000) / 250) % 86_400, 1)
    assert (slots[-1], period) == (999, pytest.approx(0.004))


def test_a_clock_that_restarts_is_refused():
    with pytest.raises(InputError, match="backwards after sample 3,999"):
        fit_clock(np.r_[0:16_000:4, 0:4000:4].astype(float), 1e-3)


def test_a_first_time_that_was_cut_short_is_no_gap():
    assert fit_clock(np.r_[96, 120_000:124_000:4].astype(float), 1e-3)[0][-1] == 1000
