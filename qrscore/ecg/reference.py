"""The true beats of a recording, from its annotation file."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..support.errors import InputError
from .formats.wfdb_annotations import read_annotations
from .formats.wfdb_header import Header, read_header
from .read import annotation_file
from .recording import Recording

AAMI_CLASSES = {"N": "NLRB", "S": "AaJSnej", "V": "VrE", "F": "F", "Q": "Q/f?"}
"""The symbols of each class as WFDB's `bxb` groups them: escape beats are S, paced beats Q."""

_CLASS_OF = {symbol: name for name, symbols in AAMI_CLASSES.items() for symbol in symbols}
# Atrial and junctional escape beats are not premature, and most papers count them as normal.
_NORMAL = list("NLRBej")

NEVER = 1 << 62
"""A position after every mark."""


@dataclass(frozen=True, eq=False)
class Reference:
    """The true beats, and the spans of ventricular flutter, in which nothing is scored.

    `symbols` holds each beat's WFDB symbol, where that is known. `end` is the record's length,
    beyond which nothing is scored either.
    """

    rate: float
    sample: NDArray[np.int64]
    flutter: tuple[tuple[int, int], ...] = ()
    symbols: NDArray[np.str_] | None = None
    end: int | None = None

    @property
    def time_s(self) -> NDArray[np.float64]:
        return self.sample / self.rate

    @property
    def classes(self) -> NDArray[np.str_] | None:
        """Each beat's key in `AAMI_CLASSES`."""
        if self.symbols is None:
            return None
        return np.array([_CLASS_OF[symbol] for symbol in self.symbols.tolist()], "U1")

    @property
    def normal(self) -> NDArray[np.bool_]:
        """Which beats may bound an NN interval. Without symbols, all of them may."""
        if self.symbols is None:
            return np.ones(len(self.sample), np.bool_)
        return np.isin(self.symbols, _NORMAL)

    def at(self, rate: float) -> "Reference":
        """The same marks, counted at another sample rate."""
        scale = rate / self.rate
        return replace(
            self,
            rate=rate,
            sample=np.rint(self.sample * scale).astype(np.int64),
            flutter=tuple((round(a * scale), round(b * scale)) for a, b in self.flutter),
            end=self.end and round(self.end * scale),
        )


def read_reference(path: str | Path, annotator: str = "atr", rate: float = 360) -> Reference:
    """The beats in a recording's WFDB annotation file.

    `rate` is for a file that states none, and has no header beside it to do so.
    """
    file = annotation_file(path, annotator)
    annotations = read_annotations(file)
    beats, symbols, flutter, onset = [], [], [], None
    for sample, symbol in annotations.marks:
        if onset is None and symbol == "[":
            onset = sample
        elif onset is not None and symbol == "]":
            flutter.append((onset, sample))
            onset = None
        elif onset is None and symbol in _CLASS_OF:
            beats.append(sample)
            symbols.append(symbol)
    if onset is not None:
        flutter.append((onset, NEVER))

    header = _header_beside(file, annotator)
    rate = annotations.rate or (header and header.rate) or float(rate)
    end = round(header.frames * rate / header.rate) if header and header.frames else None
    return Reference(rate, np.array(beats, np.int64), tuple(flutter), np.array(symbols, "U1"), end)


def find_reference(recording: Recording, annotator: str | None = None) -> Reference | None:
    """The recording's reference, at its rate: from `annotator`, or else any usual file."""
    if recording.path is None:
        return None
    name = annotator or _usual_annotator(recording.path, [recording.lead])
    if name is None:
        return None
    # The annotations count the same samples as the file does, at whatever rate it believed in.
    rate = recording.overridden_rate or recording.rate
    reference = read_reference(recording.path, name, rate).at(rate)
    return replace(reference, rate=recording.rate, end=len(recording.millivolts))


def has_reference(path: Path, annotator: str | None = None) -> bool:
    """Whether a recording has annotations, without reading its signal."""
    if annotator:
        return annotation_file(path, annotator).is_file()
    try:
        signals = read_header(path).signals if path.suffix == ".hea" else ()
    except (InputError, OSError):
        return True  # a damaged record is to be reported, not passed over
    return _usual_annotator(path, [signal.label for signal in signals]) is not None


def _header_beside(file: Path, annotator: str) -> Header | None:
    with suppress(InputError, OSError):
        header = read_header(Path(str(file).removesuffix(annotator) + "hea"))
        return header if header.rate else None


def _usual_annotator(path: Path, leads: list[str]) -> str | None:
    """`atr`, or the lead's name where each lead has its own annotations, as in LUDB."""
    names = ["atr", *(lead for lead in leads if lead.isalnum())]
    return next((name for name in names if annotation_file(path, name).is_file()), None)
