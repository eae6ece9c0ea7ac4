"""The signals on which the tests compare every stage after a reset, and which `mutants` grades."""

from collections.abc import Iterator

import numpy as np

from ..ecg.synthetic import synthetic
from ..golden.params import CoreParams
from ..golden.units import Ints
from ..sim.coverage import corners

SETTINGS = {"index_bits": 12}
"""A run then wraps a beat's index. It could never reach the top bits of the usual one."""

Run = tuple[Ints | None, Ints]
"""Any samples that come before the reset, and those that are compared after it."""


def runs(params: CoreParams) -> dict[str, Run]:
    """The short ones come first, so that most faults show soon."""
    earlier = -3 * heartbeat(9, 100)
    fast, faint, broken = heartbeat(12, 220), faint_start(8), damaged(heartbeat(24, 110), params)
    return {
        "220 bpm, from random state": (None, fast),
        **{f"start {k}": run for k, run in enumerate(starts(broken))},
        "faint, from random state": (None, faint),
        "faint, in mid-stream": (earlier, faint),
        "220 bpm, in mid-stream": (earlier, fast),
        "damaged, in mid-stream": (earlier, broken),
        "uneven, in mid-stream": (earlier, uneven(40, params, seed=0)),
        **{f"start, uneven {k}": (None, uneven(3, params, seed=k)) for k in range(1, 13)},
        "pauses, from random state": (None, pauses(params)),
        "corners, from random state": (None, np.concatenate([fast[:1500], corners(params)])),
        "30 bpm, in mid-stream": (earlier, heartbeat(45, 30)),
        "plateaus, from random state": (None, plateaus()),
        "noisy, in mid-stream": (earlier, noisy_phrases()),
    }


def starts(earlier: Ints, count: int = 24) -> Iterator[Run]:
    """A wrong reset value shows only if the first samples matter, so these begin near a beat."""
    random = np.random.default_rng(0)
    recording, peaks = synthetic(6, bpm=130, ectopic=0)
    for k in range(count):
        start, end = peaks[2] - k * k // 4, random.integers(400, len(earlier))
        gain, offset = (1, -0.3, 4, 0.1)[k % 4], (0, 0, 3000, -32000, -40)[k % 5]
        samples = (recording.samples()[start : start + 500] * gain + offset).clip(-32767, 32767)
        yield earlier[end - 400 : end] if k % 3 else None, samples.astype(np.int32)


def damaged(samples: Ints, params: CoreParams) -> Ints:
    """What a front end does to a signal: glitches, steps, gaps, flat runs, and bursts of noise."""
    random, signal = np.random.default_rng(0), samples.astype(np.float64)
    for k, start in enumerate(range(700, len(signal) - 200, 130)):
        size = random.choice([-1, 1]) * 2 ** random.uniform(4, 12)
        brief, long = (slice(start, start + random.integers(1, most)) for most in (5, 120))
        match k % 6:
            case 0 | 1:
                signal[brief] += size
            case 2:
                signal[start:] += size
            case 3:
                signal[brief] = np.nan
            case 4:
                signal[long] = signal[start] + size * random.integers(2)
            case 5:
                signal[long] += size / 8 * random.normal(size=len(signal[long]))
    limited = signal.clip(params.missing + 1, ~params.missing)
    return np.nan_to_num(limited, nan=params.missing).astype(np.int32)


def uneven(beats: int, params: CoreParams, seed: int) -> Ints:
    """Beats of any size, width and interval, on a line that is flat but for glitches and gaps."""
    random, parts = np.random.default_rng(seed), []
    for _ in range(beats):
        height = 200 * 2 ** random.normal(0, 1) * random.choice([1, 1, 1, -1])
        line = np.zeros(round(200 * 2 ** random.normal(0, 0.7)) + 12)
        line[4], line[-8:] = random.choice([0, 400, -900]), random.choice([0, 0, 0, 60])
        line[random.integers(1, 12)] += random.choice([0, 0, np.nan, 700])
        parts += [np.bartlett(random.integers(13, 45)) * height, line]
    return np.nan_to_num(np.concatenate(parts), nan=params.missing).astype(np.int32)


def noisy_phrases(count: int = 9) -> Ints:
    """Runs of beats in more and more noise, with pauses in which a core forgets the rhythm."""
    random, parts = np.random.default_rng(0), []
    for k, noise_mv in enumerate(np.geomspace(0.04, 0.4, count)):
        bpm = random.uniform(60, 150)
        signal = synthetic(6, bpm=bpm, seed=k, variability=0.25, noise_mv=noise_mv)[0].samples()
        parts += [signal, signal[-1] + random.integers(-2, 3, 1100)]
    return np.concatenate(parts).astype(np.int32)


def plateaus() -> Ints:
    """An amplifier that glides to a level and stays, for less and for more than makes it stuck."""
    heights = np.geomspace(300, 20_000, 24) * np.tile([1, 1, -1], 8)
    parts = []
    for k, height in enumerate(heights):
        ramp = np.linspace(0, height, 25)
        parts += [ramp, np.full((12, 40, 20, 30)[k % 4], height), ramp[::-1], np.zeros(30)]
    return np.concatenate(parts).astype(np.int32)


def pauses(params: CoreParams) -> Ints:
    """Equal beats, at intervals on both sides of the shortest and of the longest reliable one."""
    shortest, longest = params.reporter.refractory, params.reporter.longest
    odd = [*(shortest + k for k in (-1, 0, 1, 9)), *(longest + k for k in (-70, -9, 0, 1, 40))]
    peaks = np.cumsum([300, 300, *(gap for interval in odd for gap in (300, 300, interval))])
    pulses = np.isin(np.arange(peaks[-1] + 300), peaks)
    ripple = np.random.default_rng(0).integers(-1, 2, len(pulses))
    return (np.convolve(pulses, np.bartlett(21) * 250, "same") + ripple).astype(np.int32)


def heartbeat(seconds: float, bpm: float) -> Ints:
    """An uneven rhythm in which every fifth beat is faint, so that a core must look back for it."""
    recording, peaks = synthetic(seconds, bpm=bpm, ectopic=0.1, variability=0.1, wander_mv=0)
    gain = np.ones(len(recording.millivolts))
    for k, peak in enumerate(peaks[4::5]):
        gain[peak - 30 : peak + 40] = (0.5, 0.35, 0.2, 0)[k % 4]
    return (recording.samples() * gain).astype(np.int32)


def faint_start(seconds: float) -> Ints:
    """Beats that grow from nothing, past whatever a core demands while it is still learning."""
    samples = synthetic(seconds, bpm=150, ectopic=0, noise_mv=0.01, wander_mv=0)[0].samples()
    return (samples * np.geomspace(0.04, 1, len(samples))).astype(np.int32)
