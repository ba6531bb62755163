import numpy as np
import pytest

from workbench.algorithms.movement.labels import LABELS
from workbench.algorithms.simulation.bed import Bed
from workbench.algorithms.simulation.scenes import (
    simulate_night,
    simulate_protocol,
    simulate_restless,
    simulate_sheet,
    simulate_tap,
)
from workbench.model.intervals import total_s
from workbench.model.segments import SITES


def whole(signal):
    return signal.read(0, signal.n_samples)


def peak_hz(values, rate_hz, low_hz=0.05):
    hz = np.fft.rfftfreq(len(values), 1 / rate_hz)
    return hz[np.argmax(np.abs(np.fft.rfft(values)) * (hz > low_hz))]


def test_the_protocol_is_the_papers_experiment():
    protocol = simulate_protocol()
    bouts = [segment for segment in protocol.truth if segment.label == "scratch"]
    assert [bout.measurements["strokes"] for bout in bouts] == [20] * 35
    assert protocol.script.duration_s == pytest.approx(385, abs=10)
    assert total_s(protocol.spans("scratch")) == pytest.approx(179.31, abs=8)
    for name in ("strain", "gyro_y", "accel_z", "e_hr"):
        signal, bout = protocol.signals[name], bouts[3]
        strokes = signal.read(signal.index_at(bout.start_s), signal.index_at(bout.end_s))
        below_ringing = np.convolve(strokes, np.hanning(signal.rate_hz // 5), "same")
        assert peak_hz(below_ringing, signal.rate_hz, 1) * bout.duration_s == pytest.approx(20, abs=1.1)


def test_samples_depend_on_the_seed_and_not_on_how_they_are_read():
    def piezo(seed):
        return simulate_night(seed, duration_s=100, rate_hz=204.8).piezos[0]

    signal = piezo(3)
    backwards = [signal.read(first, first + 1280) for first in range(19200, -1, -1280)]
    np.testing.assert_array_equal(np.concatenate(backwards[::-1]), whole(piezo(3)))
    assert not np.array_equal(whole(piezo(3)), whole(piezo(4)))


def test_a_night_holds_every_label_and_a_restless_hour_no_scratching():
    truth = simulate_night(duration_s=3600).truth
    assert set(truth.columns["label"]) == {*LABELS, "scratch", "cough", "breathing_pause"}
    assert set(truth.columns["site"]) == {"", *SITES}
    restless = simulate_restless().truth
    assert len(restless) > 150
    assert not restless.counted.any()


def test_heartbeat_and_breathing_have_the_papers_size_and_phase():
    still = simulate_night(shares={}, duration_s=60, breaths_per_min=15, bed=Bed(hum_v=0))
    head, foot = whole(still.signals["e_hl"]), whole(still.signals["e_fl"])
    assert 0.006 < head.max() < 0.015
    slow = [np.convolve(leg, np.hanning(500) / 250, "valid") for leg in (head, foot)]
    assert 0.0002 < slow[0].max() < 0.001
    assert np.corrcoef(slow)[0, 1] < -0.9


def test_an_empty_bed_has_no_heartbeat():
    night = simulate_night(duration_s=3600)
    left_s, back_s = night.spans("bed_exit")[0, 1], night.spans("bed_entry")[0, 0]
    assert not np.any((night.script.beats_s > left_s) & (night.script.beats_s < back_s))


def test_a_tap_rings_at_the_beds_resonance():
    tap = simulate_tap(bed=Bed(resonance_hz=10.73))
    assert peak_hz(tap.piezos[0].read(2000, 6000), 1000) == pytest.approx(10.73, abs=0.25)


def test_the_sheet_breathes():
    frames = whole(simulate_sheet(breaths_per_min=12).signals["sheet"])
    assert frames.shape == (4800, 256)
    assert peak_hz(frames.sum(axis=1), 20) * 60 == pytest.approx(12, abs=0.7)
