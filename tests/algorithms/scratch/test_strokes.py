import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.algorithms.scratch.strokes import count_strokes


@given(st.floats(1.8, 6.5), st.integers(8, 60), st.sampled_from([25, 100, 400]))
def test_plain_strokes_are_counted_exactly(stroke_hz, count, rate_hz):
    times_s = np.arange(round(count / stroke_hz * rate_hz)) / rate_hz
    strokes = count_strokes(np.sin(2 * np.pi * stroke_hz * times_s), rate_hz)
    assert strokes.count == pytest.approx(count, abs=count // 30)
    assert strokes.rate_hz == pytest.approx(stroke_hz, rel=0.03)


def test_a_louder_harmonic_does_not_double_the_count():
    phase = 2 * np.pi * 2.5 * np.arange(800) / 100
    assert count_strokes(np.sin(phase) + 1.6 * np.sin(2 * phase + 1), 100).count == 20


def test_a_changing_pace_is_followed():
    phase = 2 * np.pi * np.cumsum(np.linspace(3.0, 4.0, 1000)) / 100
    assert count_strokes(np.array([np.sin(phase), np.cos(phase)]), 100).count == pytest.approx(35, abs=1)


@pytest.mark.parametrize("motion", [np.zeros(300), np.full(300, np.nan), np.ones(3), np.arange(300.0)])
def test_what_does_not_repeat_has_no_count(motion):
    assert count_strokes(motion, 100) is None
