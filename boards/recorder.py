"""Writes a live signal as a WFDB record, and the board's beats as its annotations."""

import logging
import re
from pathlib import Path

import numpy as np

from ..ecg.beats import write_annotations
from ..golden.blocks.reporter import BEAT_FIELDS
from ..golden.params import CoreParams
from ..support.errors import InputError
from ..support.files import write_text
from .live import Update, as_beats
from .protocol import pack, sample_bytes

SUFFIXES = (".hea", ".dat", ".qrs")

_log = logging.getLogger(__name__)


class Recorder:
    """The signal is on disk, and readable, after every update. `close` adds the beats."""

    def __init__(self, record: Path, params: CoreParams) -> None:
        record = record.with_suffix("") if record.suffix in SUFFIXES else record
        if not re.fullmatch(r"[A-Za-z0-9_-]+", record.name):
            raise InputError(f"{record.name!r} cannot name a WFDB record: use letters and digits")
        self._header, self._signal, self._annotations = paths = [
            record.with_suffix(suffix) for suffix in SUFFIXES
        ]
        for path in paths:
            if path.exists():
                raise InputError(f"{path} exists: record under another name")
        record.parent.mkdir(parents=True, exist_ok=True)
        self._params, self._bytes = params, sample_bytes(params)
        self._beats = [np.zeros(0, BEAT_FIELDS)]

    def add(self, update: Update) -> None:
        if not len(update.samples) and not len(update.beats):
            return
        invalid = -(1 << (8 * self._bytes - 1))
        samples = np.where(update.samples == self._params.missing, invalid, update.samples)
        with self._signal.open("ab") as file:
            file.write(pack(samples, self._params))
        if not self._header.exists():
            self._write_header("")  # without a length, a reader goes by the size of the file
        if len(update.beats):
            self._beats.append(update.beats)

    def close(self) -> None:
        if not self._signal.exists():
            return
        length = self._signal.stat().st_size // self._bytes
        self._write_header(f" {length}")
        write_annotations(as_beats(np.concatenate(self._beats), self._params), self._annotations)
        _log.info("recorded %.1f s as %s", length / self._params.rate, self._header.with_suffix(""))

    def _write_header(self, length: str) -> None:
        params, name = self._params, self._header.stem
        gain = f"{1000 / params.microvolts:.10g}(0)/mV"
        signal = f"{self._signal.name} {8 * self._bytes} {gain} {params.width} 0"
        write_text(self._header, f"{name} 1 {params.rate}{length}\n{signal}\n")
