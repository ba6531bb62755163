import numpy as np
import pytest

from workbench.algorithms.display_filter import DisplayFilter
from workbench.model.errors import InputError
from workbench.model.signal import Signal


def test_a_band_keeps_the_strokes_in_their_place_and_leaves_gaps_open():
    time_s = np.arange(30_000) / 500
    strokes, breathing, hum = (np.sin(2 * np.pi * hz * time_s) for hz in (4, 0.2, 60))
    values = strokes + breathing + hum + 5
    values[19_000:19_050] = np.nan
    shown = DisplayFilter(low_hz=1, high_hz=15).apply(Signal.from_array(values, 500), 10_000, 20_000)
    np.testing.assert_allclose(shown[:7000], strokes[10_000:17_000], atol=0.02)
    assert np.flatnonzero(np.isnan(shown)).tolist() == list(range(9000, 9050))


def test_a_band_upside_down_is_refused():
    with pytest.raises(InputError, match="must lie above 5 Hz"):
        DisplayFilter(low_hz=5, high_hz=2)
