"""DICOM waveforms, through pydicom."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ...support.errors import InputError
from .channel import Channel, Request
from .leads import choose_lead, per_millivolt


def read_dicom(path: Path, request: Request) -> Channel:
    """From the longest group of channels, since a median beat is a group too."""
    import pydicom

    try:
        with warnings.catch_warnings(action="ignore"):  # of elements that hold no samples
            dataset = pydicom.dcmread(path)
            if not (groups := dataset.get("WaveformSequence")):
                raise InputError("a DICOM file with no waveform, such as an image; export the ECG")
            longest = int(np.argmax([group.NumberOfWaveformSamples for group in groups]))
            channels = groups[longest].ChannelDefinitionSequence
            labels = [_label(channel) for channel in channels]
            index = choose_lead(labels, request)
            values = dataset.waveform_array(longest)[:, index].astype(np.float32)
            units = channels[index].get("ChannelSensitivityUnitsSequence")
            gain = per_millivolt(units[0].CodeValue) if units else None
            return Channel(values, labels[index], float(groups[longest].SamplingFrequency), gain)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # pydicom parses as it is asked, and raises all kinds
        raise InputError(f"not a whole DICOM waveform ({error}); export it again") from error


def _label(channel: Any) -> str:
    """`I` for `Lead I (Einthoven)`."""
    source = channel.get("ChannelSourceSequence")
    meaning = source[0].get("CodeMeaning") if source else channel.get("ChannelLabel")
    return re.sub(r"(?i)^lead |\(.*\)", "", meaning or "").strip()
