from dataclasses import fields

import numpy as np
import pytest

from qrscore.golden.model import Model
from qrscore.golden.settings import ParameterError
from qrscore.hdl.registry import parameters


def test_text_becomes_the_field_s_type():
    params = parameters("swt", {"rate": "250", "threshold": "2.5", "noise_detector": "On"})
    assert (params.rate, params.threshold, params.noise_detector) == (250, 2.5, True)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"treshold": 1}, "no parameter 'treshold': choose from .*threshold"),
        ({"rate": 250.5}, "rate must be a whole number"),
        ({"rate": "fast"}, "rate must be a whole number"),
        ({"width": 32}, "width must be from 12 to 24, not 32"),
        ({"hold": "nan"}, "hold must be from"),
        ({"noise_detector": "maybe"}, "on or off"),
    ],
)
def test_bad_values_are_named(settings, message):
    with pytest.raises(ParameterError, match=message):
        parameters("swt", settings)


def test_an_unknown_core_is_named():
    with pytest.raises(ParameterError, match=r"no core 'pan': choose from .*swt"):
        parameters("pan")


def test_both_ends_of_every_range_work_or_are_refused(core):
    samples = np.random.default_rng(0).integers(-300, 300, 500)
    for item in (item for item in fields(parameters(core)) if item.type is not str):
        for end in ("low", "high"):
            try:
                params = parameters(core, {item.name: item.metadata[end]})
            except ParameterError:
                continue
            assert len(Model(params).feed(samples).taps["decision"]) >= 90, (item.name, end)
