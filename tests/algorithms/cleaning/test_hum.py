import numpy as np
import pytest

from workbench.algorithms.cleaning.hum import find_hum
from workbench.algorithms.cleaning.stage import Correction, cleaned
from workbench.model.channel import Role
from workbench.model.signal import Signal


def recording(rate_hz, mains_hz):
    """An offset, breathing, noise and a burst every 20 s; and hum with its second harmonic."""
    times_s = np.arange(round(120 * rate_hz)) / rate_hz
    body = 2.5 + 0.3 * np.sin(1.6 * times_s) + np.random.default_rng(0).normal(0, 0.002, len(times_s))
    body += 0.2 * np.sin(2 * np.pi * 3.1 * times_s) * np.sin(np.pi * np.minimum(times_s % 20, 3) / 3)
    return body, 0.05 * np.sin(2 * np.pi * mains_hz * times_s) + 0.02 * np.cos(4 * np.pi * mains_hz * times_s)


@pytest.mark.parametrize(
    ("role", "rate_hz", "mains_hz", "lines_hz"),
    [
        (Role.MIC, 2000, 49.95, (50, 100)),
        (Role.STRAIN, 333.3, 60.03, (60, 120)),
        (Role.STRAIN, 100, 60.03, (20, 40)),
        (Role.EMG, 200, 50.02, (50, 100)),
        (Role.BED, 55, 49.98, (5, 10)),
    ],
)
def test_hum_is_found_and_removed_wherever_aliasing_puts_it(role, rate_hz, mains_hz, lines_hz):
    body, hum = recording(rate_hz, mains_hz)
    recorded = Signal.from_array(body + hum, rate_hz, role=role)
    fundamental = find_hum(recorded)[0]
    assert (fundamental.mains_hz, fundamental.amplitude) == (round(mains_hz), pytest.approx(0.05, rel=0.1))
    signal = cleaned(recorded)
    assert signal.hum_hz == lines_hz
    assert (signal.read(0, signal.n_samples) - body).std() < 0.05 * hum.std()


def test_a_signal_without_hum_is_left_alone_even_with_strokes_at_an_alias():
    body, _ = recording(53.1, 50)
    signal = cleaned(Signal.from_array(body, 53.1, role=Role.BED))
    np.testing.assert_array_equal(signal.read(0, len(body)), body.astype(np.float32))


def test_gaps_clipping_and_a_dead_stretch_still_show_and_reads_may_start_anywhere():
    values = np.minimum(sum(recording(500, 50)), 2.9)
    values[10_000:11_000], values[20_000:26_000] = np.nan, 2.5
    signal = cleaned(Signal.from_array(values, 500, role=Role.STRAIN))
    read = signal.read(0, len(values))
    assert np.array_equal(np.isnan(read), np.isnan(values))
    assert (read[values == 2.9] == np.float32(2.9)).all()
    assert (read[20_050:26_000] == 2.5).all()
    pieces = np.concatenate([signal.read(first, first + 777) for first in range(0, 31_080, 777)])
    np.testing.assert_allclose(pieces, read[:31_080], atol=1e-5)


def test_the_calibration_comes_after_the_fillers_are_gone():
    body, _ = recording(250, 50)
    recorded = Signal.from_array(np.where(np.arange(len(body)) % 1000 == 900, 0, body), 250, name="leg")
    signal = cleaned(recorded, corrections={"leg": Correction(gain=2, offset=2.5, polarity=-1)})
    assert signal.read(0, len(body)) == pytest.approx((2.5 - body) / 2, abs=0.01)
