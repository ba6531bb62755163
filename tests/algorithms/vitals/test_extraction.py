import numpy as np
import pytest
from scipy import signal as filters

from tests.support.sleepers import as_signal, film, samples
from workbench.algorithms.simulation.bed import Bed
from workbench.algorithms.simulation.scenes import simulate_night, simulate_protocol, simulate_sheet
from workbench.algorithms.vitals.extraction import extract
from workbench.algorithms.vitals.rates import epoch_rates, epochs_of
from workbench.model.channel import Role
from workbench.model.errors import CancelledError
from workbench.model.intervals import as_spans, covered_s
from workbench.model.progress import Progress


def errors(rhythm, true_s, duration_s):
    epochs = epochs_of(0, duration_s)
    found = epoch_rates(rhythm.times_s, rhythm.usable, epochs, rhythm.pauses)
    return np.abs(found - epoch_rates(true_s, as_spans([0, duration_s]), epochs))


def distances_s(times_s, true_s):
    return np.abs(times_s[:, None] - true_s).min(axis=1)


@pytest.mark.parametrize("burst_hz", [0, 3, 7, 14])
@pytest.mark.parametrize(("heart_bpm", "breaths_per_min"), [(35, 6), (50, 22), (82, 14), (140, 35)])
def test_a_film_gives_both_rates_whatever_band_holds_the_beat(burst_hz, heart_bpm, breaths_per_min):
    values, beats_s, breaths_s = film(heart_bpm, breaths_per_min, burst_hz=burst_hz)
    beats, breaths = extract([as_signal(values)])
    assert errors(beats, beats_s, 150).mean() < 1
    assert errors(breaths, breaths_s, 150).max() < 1
    assert not len(breaths.pauses)


@pytest.mark.parametrize("burst_hz", [3, 8, 17])
def test_the_band_that_is_reported_holds_the_beat(burst_hz):
    low_hz, high_hz = extract([as_signal(film(burst_hz=burst_hz)[0])])[0].band_hz
    assert low_hz <= burst_hz <= high_hz


def test_every_cycle_is_marked_once_across_the_joins_of_stretches():
    values, beats_s, breaths_s = film(duration_s=900)
    for rhythm, true_s, reach_s in zip(
        extract([as_signal(values)]), (beats_s, breaths_s), (0.06, 0.3), strict=True
    ):
        assert distances_s(rhythm.times_s, true_s).max() < reach_s
        assert distances_s(true_s[2:-2], rhythm.times_s).max() < reach_s
        assert np.diff(rhythm.times_s).min() > 0.5


def test_times_are_on_the_session_clock_and_a_gap_stays_empty():
    values, beats_s, _ = film()
    values[60 * 50 : 90 * 50] = np.nan
    beats, breaths = extract([as_signal(values, start_s=1000.0)])
    assert distances_s(beats.times_s, beats_s + 1000).max() < 0.06
    assert covered_s(as_spans([(1061, 1089), (1000, 1060)]), beats.usable) == pytest.approx([0, 58], abs=2)
    assert not len(breaths.pauses)


def test_lost_packets_cost_no_epoch():
    values, *truth = film()
    values[np.arange(len(values)) % 400 >= 388] = np.nan
    for rhythm, true_s in zip(extract([as_signal(values)]), truth, strict=True):
        assert errors(rhythm, true_s, 150).max() < 1


def bursts(times_s, sizes, duration_s=150):
    after_s = np.arange(50 * duration_s)[:, None] / 50 - times_s
    shapes = np.exp(-0.5 * (after_s / 0.06) ** 2) * np.cos(2 * np.pi * 7 * after_s)
    return shapes @ sizes + 0.05 * np.random.default_rng(0).normal(size=len(after_s))


@pytest.mark.parametrize("heart_bpm", [45, 60, 72])
def test_a_second_burst_near_the_middle_of_the_cycle_does_not_double_the_rate(heart_bpm):
    beats_s = film(heart_bpm)[1]
    times_s = np.r_[beats_s, beats_s + 0.47 * 60 / heart_bpm]
    beats, _ = extract([as_signal(bursts(times_s, np.repeat([1, 0.7], len(beats_s))))])
    assert errors(beats, beats_s, 150).max() < 1


@pytest.mark.parametrize("beats_per_breath", [3, 4])
def test_a_quick_heart_in_step_with_the_breath_is_not_read_as_a_slow_one(beats_per_breath):
    turns = 2 * np.pi * np.arange(360) / beats_per_breath
    beats_s = 60 / 138 * (np.arange(360) + 0.06 * np.sin(turns))
    beats, _ = extract([as_signal(bursts(beats_s, 1 + 0.4 * np.cos(turns)))])
    assert errors(beats, beats_s, 150).max() < 1


def test_the_intervals_around_an_early_beat_are_not_usable():
    beats_s = np.arange(1.0, 150)
    beats_s[70] -= 0.3
    beats, _ = extract([as_signal(bursts(beats_s, np.ones(len(beats_s))))])
    assert covered_s(as_spans([(60, 70), (70, 72), (72, 82)]), beats.usable) == pytest.approx(
        [10, 0, 10], abs=0.1
    )


@pytest.mark.parametrize(("tone_hz", "size", "burst_hz"), [(60.03, 20, 7), (4.3, 1, 3), (3.6, 1, 0)])
def test_aliased_hum_or_a_pump_does_not_hide_the_beat(tone_hz, size, burst_hz):
    values, beats_s, _ = film(burst_hz=burst_hz)
    values += size * np.sin(2 * np.pi * tone_hz * np.arange(len(values)) / 50)
    assert errors(extract([as_signal(values)])[0], beats_s, 150).max() < 1


@pytest.mark.parametrize(("held_s", "depth", "found"), [(6, 0, 0), (13, 0, 1), (35, 0, 1), (25, 0.2, 0)])
def test_a_pause_is_ten_seconds_or_more_without_a_breath(held_s, depth, found):
    def held(t):
        return np.interp(t, [59.5, 60, 60 + held_s, 60.5 + held_s], [1, depth, depth, 1])

    pauses = extract([as_signal(film(depth=held)[0])])[1].pauses
    assert len(pauses) == found
    assert pauses == pytest.approx(as_spans([(60, 60 + held_s)] * found), abs=2)


def test_a_run_of_quick_breaths_among_slow_ones_is_no_pause():
    slow, quick = film(50, 8, duration_s=120)[0], film(105, 28, duration_s=90)[0]
    _, breaths = extract([as_signal(np.r_[slow, quick, film(70, 12, duration_s=120)[0]])])
    assert not len(breaths.pauses)
    assert epoch_rates(breaths.times_s, breaths.usable, epochs_of(150, 180)) == pytest.approx([28], abs=1)


def test_pauses_are_found_when_they_take_most_of_the_time():
    values = film(duration_s=400, depth=lambda t: np.interp(t % 55, [0, 1, 19, 20], [0, 1, 1, 0]))[0]
    expected = as_spans([20, 55]) + 55 * np.arange(7)[:, None]
    assert extract([as_signal(values)])[1].pauses == pytest.approx(expected, abs=2)


NOISES = {
    "white": lambda white: white,
    "red": np.cumsum,
    "ringing": lambda white: filters.sosfilt(
        filters.butter(1, [7.4, 8.2], "band", fs=50, output="sos"), white
    ),
    "slow": lambda white: filters.sosfilt(filters.butter(2, 0.4, fs=50, output="sos"), white),
    "coarse": lambda white: np.round(white / 5),
    "hum": lambda white: 0.01 * white + np.sin(2 * np.pi * 10.02 * np.arange(len(white)) / 50),
    "constant": lambda white: np.full(len(white), 3.3),
    "missing": lambda white: white * np.nan,
}


@pytest.mark.parametrize("method", ["auto", "published"])
@pytest.mark.parametrize("noise", NOISES)
def test_noise_gives_nothing(noise, method):
    values = NOISES[noise](np.random.default_rng(1).standard_normal(50 * 600))
    for rhythm in extract([as_signal(values)], method=method):
        assert (len(rhythm.times_s), len(rhythm.usable), len(rhythm.pauses)) == (0, 0, 0)


@pytest.mark.parametrize("role", [Role.ECG, Role.PPG])
@pytest.mark.parametrize("noise", ["white", "red", "ringing", "slow"])
def test_noise_on_a_reference_lead_gives_no_beat(noise, role):
    values = NOISES[noise](np.random.default_rng(1).standard_normal(50 * 600))
    assert not len(extract([as_signal(values, role)])[0].times_s)


@pytest.mark.parametrize("seconds", [0.1, 3, 11])
def test_a_very_short_recording_gives_no_rate(seconds):
    for rhythm in extract([as_signal(film()[0][: round(50 * seconds)])]):
        assert np.isnan(epoch_rates(rhythm.times_s, rhythm.usable, epochs_of(0, seconds))).all()


@pytest.mark.parametrize("gains", [(1, 1, 1, 1), (1.3, -0.7, 1, 0), (1, 0, 0, 0)])
def test_legs_are_combined_whatever_their_phase(gains):
    night = simulate_night(1, duration_s=120, rate_hz=100, shares={}, bed=Bed(gains=gains))
    beats, breaths = extract(night.piezos)
    assert errors(beats, night.script.beats_s, 120).max() < 0.5
    assert errors(breaths, night.script.breaths_s, 120).max() < 0.5
    assert np.median(distances_s(breaths.times_s, night.script.breaths_s)) < 0.3


def test_an_empty_bed_has_no_beat_breath_or_pause_and_a_short_stay_has():
    night = simulate_night(2, duration_s=120, rate_hz=100, shares={})
    rng = np.random.default_rng(0)
    signals = []
    for leg, offset_v in zip(night.piezos, night.bed.offsets_v, strict=True):
        empty = offset_v + 2e-4 * rng.standard_normal((2, 9000))
        signals.append(as_signal(np.r_[empty[0], samples(leg), empty[1]], leg.role, 100.0))
    for rhythm in extract(signals):
        spans = as_spans([(0, 85), (90, 210), (215, 300)])
        assert covered_s(spans, rhythm.usable) == pytest.approx([0, 118, 0], abs=4)
        assert not len(rhythm.pauses)


def test_scratching_is_not_read_as_a_heartbeat():
    protocol = simulate_protocol(1, rate_hz=100)
    beats, _ = extract(protocol.piezos)
    assert covered_s(protocol.spans("scratch"), beats.usable).sum() < 2
    assert np.quantile(distances_s(beats.times_s - 0.25, protocol.script.beats_s), 0.95) < 0.12


def test_kuriharas_waveforms_keep_the_sensors_size_and_give_the_rates():
    night = simulate_night(3, duration_s=120, rate_hz=100, shares={}, heart_bpm=66, breaths_per_min=15)
    beats, breaths = extract(night.piezos[:1], method="published")
    assert errors(beats, night.script.beats_s, 120).max() < 1
    assert errors(breaths, night.script.breaths_s, 120).max() < 1
    sos = filters.butter(4, [3, 7], "band", fs=100, output="sos")
    plain = np.convolve(np.abs(filters.sosfiltfilt(sos, samples(night.piezos[0]))), np.ones(15) / 15, "same")
    assert beats.waveform[50:-50] == pytest.approx(plain[::4][50:-50], abs=0.15 * plain.max())


@pytest.mark.parametrize(
    ("method", "heart_bpm", "grid"),
    [("auto", 45, (8, 12)), ("auto", 120, (16, 16)), ("published", 72, (16, 16))],
)
def test_a_sheet_finds_the_chest(method, heart_bpm, grid):
    sheet = simulate_sheet(4, duration_s=120, grid=grid, heart_bpm=heart_bpm, breaths_per_min=14)
    beats, breaths = extract([sheet.signals["sheet"]], method=method)
    assert errors(beats, sheet.script.beats_s, 120).max() < 2
    assert errors(breaths, sheet.script.breaths_s, 120).max() < 1
    assert len(beats.cells) == 4 or method == "auto"


def test_picked_cells_are_the_only_ones_read():
    frames = np.random.default_rng(0).normal(size=(7500, 9))
    frames[:, 0], frames[:, 8] = film(60, 12)[0], film(90, 20)[0]
    sheet = as_signal(frames, Role.MAT, grid=(3, 3))
    counts = [len(extract([sheet], cells=[cell])[0].times_s) for cell in (0, 8, 4)]
    assert counts == pytest.approx([150, 225, 0], rel=0.03)


def test_a_sheet_at_1_hz_gives_breathing_and_no_heartbeat():
    sheet = simulate_sheet(5, rate_hz=1.0, breaths_per_min=12)
    beats, breaths = extract([sheet.signals["sheet"]])
    assert beats is None
    assert np.nanmax(errors(breaths, sheet.script.breaths_s, 240)) < 1


@pytest.mark.parametrize("polarity", [1, -1])
def test_an_ecg_follows_an_irregular_rhythm_and_ignores_t_waves(polarity):
    rng = np.random.default_rng(0)
    beats_s = np.cumsum(rng.uniform(0.6, 1.1, 100))
    after_s = np.arange(250 * 80)[:, None] / 250 - beats_s
    lead = (np.exp(-0.5 * (after_s / 0.012) ** 2) + 0.5 * np.exp(-0.5 * ((after_s - 0.28) / 0.05) ** 2)).sum(
        axis=1
    )
    beats, breaths = extract(
        [as_signal(polarity * lead + 0.03 * rng.normal(size=len(lead)), Role.ECG, 250.0)]
    )
    assert beats.times_s == pytest.approx(beats_s[beats_s < 79.7], abs=0.005)
    assert breaths is None


def test_it_can_be_cancelled():
    with pytest.raises(CancelledError):
        extract([as_signal(film()[0])], progress=Progress(is_cancelled=lambda: True))
