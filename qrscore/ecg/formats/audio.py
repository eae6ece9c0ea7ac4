"""WAV and FLAC, through soundfile."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...support.errors import InputError
from .channel import Channel, Request, check_length
from .leads import choose_lead

_BITS = {"PCM_S8": 8, "PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}


def read_audio(path: Path, request: Request) -> Channel:
    check_length(audio_length(path))
    samples, rate = decode_audio(path)
    live = [k for k, channel in enumerate(samples.T) if np.any(channel != channel[:1])]
    lead = choose_lead([""] * samples.shape[1], request, live)
    return Channel(np.ascontiguousarray(samples[:, lead]), rate=rate)


def decode_audio(path: Path, start: int = 0, count: int = -1) -> tuple[NDArray[np.float32], float]:
    """The numbers as they are stored, with a column for each channel, and their rate."""
    with _opened(path) as file:
        file.seek(start)
        samples = file.read(count, dtype="float32", always_2d=True)
        samples *= 2.0 ** (_BITS.get(file.subtype, 1) - 1)
        return samples, file.samplerate


def audio_length(path: Path) -> int:
    with _opened(path) as file:
        return file.frames


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import soundfile

    try:
        with soundfile.SoundFile(path) as file:
            yield file
    except soundfile.SoundFileError as error:
        raise InputError(
            f"cannot decode {path.name} ({error}); fetch or export it again"
        ) from error
