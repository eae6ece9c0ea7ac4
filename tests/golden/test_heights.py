import numpy as np
import pytest

import qrscore
from qrscore.ecg.simulator import Sketch, raised_cosine, triangle


def beats(*spans, **settings):
    """Of `swt`, for spans of 20 s that are each given as a height, a width and an outline."""
    sketch = Sketch(20 * len(spans), 360)
    for k, (height, width, outline) in enumerate(spans):
        sketch.waves(20 * k + np.arange(0.5, 20, 0.8), width, height, outline)
    found = qrscore.detect(sketch.recorded(), fs=360, settings=settings)
    return found.reliable[found.time_s > 20 * len(spans) - 12]


TALL, P_WAVES = (1, 0.08, triangle), (0.2, 0.08, raised_cosine)


def test_low_beats_are_vouched_for_unless_tall_ones_came_before():
    assert beats(P_WAVES).tolist() == [True] * 15
    assert beats(TALL, P_WAVES, P_WAVES).tolist() == [False] * 15


@pytest.mark.parametrize("then", [[(0.3, 0.05, triangle)], [(0.3, 0.05, triangle), P_WAVES]])
def test_beats_that_shrink_by_steps_stay_reliable(then):
    assert beats(TALL, *then).tolist() == [True] * 15


@pytest.mark.parametrize("width", [0.04, 0.12])
@pytest.mark.parametrize(("height", "count"), [(0.25, 0), (-0.25, 0), (0.38, 15), (-0.38, 15)])
def test_the_least_height_divides_beats_from_none(width, height, count):
    assert len(beats((height, width, triangle), least_height=0.3)) == count
