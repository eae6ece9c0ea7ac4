"""A board's live samples and beats, as they come."""

import logging
import time
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from ..ecg.beats import Beats
from ..golden.blocks.reporter import BeatArray
from ..golden.detector import CLASSES
from ..golden.params import CoreParams
from ..golden.units import Ints
from ..ip.chips.chip import Status
from ..sim.engine import unpack
from .link import Link
from .protocol import BEAT_RECORD, SAMPLE_RECORD, Command

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Update:
    samples: Ints
    beats: BeatArray
    """Their positions count all the samples of all updates, and do not wrap."""
    source_status: Status = Status.OK


def as_beats(found: BeatArray, params: CoreParams) -> Beats:
    return Beats(
        rate=params.rate,
        sample=found["sample"].astype(np.int64),
        rr_ms=np.where(found["rr"] > 0, found["rr"] * 1000.0 / params.rate, np.nan),
        reliable=found["reliable"],
        noisy=found["noisy"],
        classes=np.array(CLASSES)[found["class"]] if params.classifies else None,
    )


def watch(link: Link, params: CoreParams) -> Generator[Update, None, None]:
    """Poll for ever. If the host falls behind, the core restarts after a run of missing samples."""
    modulus = 1 << params.index_bits
    origin = count = 0  # samples before the core's reset, and since
    youngest = max(0, params.latency - modulus // 2)  # a beat is about the latency old
    link.keep_up_with(params.rate)
    with link.session(Command.LIVE):
        polled = time.monotonic()
        while True:
            link.pause()
            samples, words, positions = [], [], []
            for tag, value in link.exchange():
                if tag == SAMPLE_RECORD:
                    samples.append(value)
                    count += 1
                elif tag == BEAT_RECORD:
                    words.append(value)  # its low bits are the index, which wraps
                    positions.append(
                        origin + count - youngest - (count - youngest - value) % modulus
                    )
            beats = unpack(np.array(words, np.uint64))
            beats["sample"] = positions

            if link.overrun:
                link.start(Command.LIVE)
                lost = max(1, round((time.monotonic() - polled) * params.rate) - len(samples))
                _log.warning("overrun: about %.1f s are missing", lost / params.rate)
                samples += [params.missing] * lost
                origin, count = origin + count + lost, 0
            polled = time.monotonic()
            yield Update(np.array(samples, np.int32), beats, link.source_status)
