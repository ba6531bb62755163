import numpy as np
import pytest

from workbench.algorithms.scratch import shino
from workbench.algorithms.scratch.shino import ShinoParams, Verdict, shino_verdicts, shino_windows, smoothed
from workbench.model.channel import Role
from workbench.model.errors import InputError
from workbench.model.signal import Signal


def tones(*parts, rate_hz=100, role=Role.STRAIN, start_s=0.0):
    """Each part is (duration_s, frequency_hz, amplitude)."""
    pieces = [
        size * np.sin(2 * np.pi * hz * np.arange(round(s * rate_hz)) / rate_hz) for s, hz, size in parts
    ]
    return Signal.from_array(np.concatenate(pieces), rate_hz, role=role, start_s=start_s)


def run(signal, **settings):
    params = ShinoParams(**settings)
    return shino_verdicts(shino_windows(signal, params), params)


BOUT = ((5, 5, 0.1), (2, 1, 3.0), (4, 3, 1.0), (2, 1, 3.0), (5, 5, 0.1))


@pytest.mark.parametrize("rate_hz", [50, 204, 1000])
def test_strokes_count_and_reaching_does_not(rate_hz):
    found = run(tones(*BOUT, rate_hz=rate_hz, start_s=100))
    np.testing.assert_allclose(found.spans, [[107.25, 110.75]])
    assert found.verdict[[2, 11, 17]].tolist() == [Verdict.REST, Verdict.MOVEMENT, Verdict.SCRATCH]


@pytest.mark.parametrize(("labels", "span"), [("first", (7, 10.5)), ("last", (7.5, 11)), ("whole", (7, 11))])
def test_which_part_of_a_window_is_labelled(labels, span):
    np.testing.assert_allclose(run(tones(*BOUT), labels=labels).spans, [span])


def test_step_1_is_the_papers_average_with_its_null_at_4_hz():
    piezo = tones((4, 3.9, 1.0), rate_hz=1000, role=Role.PIEZO_HL)
    values = smoothed(piezo, ShinoParams(), 1000, 3000)
    plain = np.convolve(piezo.read(750, 3250), np.ones(501) / 501, "valid")
    np.testing.assert_allclose(values, plain, atol=1e-9)
    assert 20 * np.log10(np.abs(values).max()) == pytest.approx(-33, abs=0.6)
    assert np.abs(smoothed(tones((4, 3.9, 1.0)), ShinoParams(), 0, 400)).max() == pytest.approx(1, abs=0.01)


def test_the_movement_baseline_compares_with_the_reach():
    assert len(run(tones(*BOUT), baseline="movement", start="first", factor=1).spans) == 0
    assert len(run(tones(*BOUT), baseline="movement", start="first", factor=0.3).spans) == 1


def test_without_a_margin_most_of_a_rest_passes():
    noise = Signal.from_array(np.random.default_rng(0).normal(size=30_000), 100, role=Role.STRAIN)
    assert (run(noise, factor=1).verdict == Verdict.SCRATCH).mean() > 0.5
    assert (run(noise).verdict == Verdict.SCRATCH).mean() < 0.02


def test_a_short_memory_follows_a_falling_rest_level():
    signal = tones((200, 5, 1.0), (20, 5, 0.1), (3, 3, 1.0), (2, 5, 0.1))
    assert len(run(signal).spans) == 0
    assert len(run(signal, memory_s=10).spans) == 1


@pytest.mark.parametrize(("amplitude", "value"), [("peak", 2), ("rms", 2**0.5), ("range", 4)])
def test_the_measures_of_amplitude(amplitude, value):
    windows = shino_windows(tones((3, 5, 2.0)), ShinoParams(amplitude=amplitude))
    np.testing.assert_allclose(windows.amplitude, value, rtol=1e-4)
    np.testing.assert_allclose(windows.peak_hz, 5)


def test_a_drift_reads_as_movement_unless_a_line_is_removed():
    drifting = Signal.from_array(np.arange(300) / 10 + tones((3, 5, 1.0)).read(0, 300), 100, role=Role.STRAIN)
    assert shino_windows(drifting, ShinoParams()).movement.all()
    assert not shino_windows(drifting, ShinoParams(detrend="linear")).movement.any()


def test_gaps_and_flat_stretches_are_not_scratching_whatever_the_block_size(monkeypatch):
    values = tones(*BOUT).read(0, 1800)
    values[:300], values[880:920] = 0.25, np.nan
    signal = Signal.from_array(values, 100, role=Role.STRAIN)
    whole = run(signal)
    np.testing.assert_allclose(whole.spans, [[7.25, 8.25], [9.75, 10.75]])
    monkeypatch.setattr(shino, "_BLOCK_SAMPLES", 300)
    np.testing.assert_array_equal(run(signal).verdict, whole.verdict)


@pytest.mark.parametrize("settings", [{"step_s": 2}, {"baseline": "heart"}, {"q_s": -1}])
def test_impossible_settings_are_refused(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        ShinoParams(**settings)
