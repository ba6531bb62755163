from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from benchmarks.accuracy.worn import percent_right
from benchmarks.worn_data import held_out_network, read_ring
from workbench.algorithms.blocks import resampled
from workbench.algorithms.scratch.bouts import AutoParams, bout_spans, find_bouts
from workbench.algorithms.scratch.evidence import CLIPPED, DEAD_SENSOR, DISAGREE, GAP, LOOSE_SENSOR
from workbench.algorithms.scratch.worn.evidence import worn_evidence
from workbench.algorithms.simulation.scenes import simulate_protocol, simulate_restless
from workbench.model.channel import WORN_ROLES, Role
from workbench.model.errors import CancelledError, InputError
from workbench.model.intervals import intersect, total_s
from workbench.model.progress import Progress
from workbench.model.signal import Signal

PROTOCOL = simulate_protocol(7)
TRUTH = PROTOCOL.spans("scratch")[:10]  # a turnover lies among these
END_S = TRUTH[-1, 1] + 3
AXES = ("accel_x", "accel_y", "accel_z")


@cache
def _samples(name):
    signal = PROTOCOL.signals[name]
    return signal.read(0, signal.index_at(END_S))


def channel(name, change=lambda values, times_s: values, **fields):
    signal = PROTOCOL.signals[name]
    values = change(_samples(name).copy(), np.arange(len(_samples(name))) / signal.rate_hz)
    return Signal.from_array(
        values, signal.rate_hz, **{"name": name, "role": signal.role, "unit": signal.unit} | fields
    )


def during(times_s, span):
    return (times_s >= span[0]) & (times_s < span[1])


def found(*signals):
    return bout_spans(worn_evidence(signals), AutoParams())


def bouts(*signals):
    return [bout for bout in find_bouts(worn_evidence(signals), AutoParams()) if bout.label == "scratch"]


@pytest.mark.parametrize(
    "names",
    [["strain"], ["gyro_y"], ["accel_z"], ["hand_mic"], AXES, [*AXES, "gyro_y", "strain", "hand_mic"]],
)
def test_each_sensor_finds_the_bouts_their_edges_and_their_strokes(names):
    result = bouts(*map(channel, names))
    assert np.array([(bout.start_s, bout.end_s) for bout in result]) == pytest.approx(TRUTH, abs=0.25)
    assert [bout.measurements["strokes"] for bout in result] == pytest.approx([20] * 10, abs=1)
    assert [bout.flag for bout in result] == [""] * 10


@pytest.mark.parametrize("rate_hz", [50, 64, 128, 333.3, 2000])
def test_any_rate_and_clock_offset_will_do(rate_hz):
    signal = replace(resampled(channel("gyro_y"), rate_hz), start_s=-3.217)
    assert found(signal) == pytest.approx(TRUTH - 3.217, abs=0.25)


@pytest.mark.parametrize(("unit", "per_g"), [("m/s^2", 9.80665), ("m/s²", 9.80665), ("mg", 1000), ("", 4096)])
def test_an_accelerometer_may_be_turned_any_way_and_use_any_unit(unit, per_g):
    turned = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0] @ [_samples(name) for name in AXES]
    signals = [
        Signal.from_array(row * per_g, 204, name=name, role=Role.ACCEL, unit=unit)
        for name, row in zip(AXES, turned, strict=True)
    ]
    ours, plain = worn_evidence(signals), worn_evidence([channel(name) for name in AXES])
    assert bout_spans(ours, AutoParams()) == pytest.approx(bout_spans(plain, AutoParams()), abs=0.02)
    assert ours.intensity_unit == "g"
    assert ours.measure(TRUTH)[0].intensity == pytest.approx(plain.measure(TRUTH)[0].intensity, rel=0.03)


@pytest.mark.parametrize("gain", [1e-6, -1, 3e4])
def test_gain_and_offset_do_not_matter(gain):
    scaled = channel("strain", lambda values, _: (values + 2) * gain)
    assert found(scaled) == pytest.approx(found(channel("strain")), abs=0.08)


@pytest.mark.parametrize("mains_hz", [49.95, 60.03])
def test_hum_louder_than_the_scratching_is_taken_out(mains_hz):
    hummed = channel(
        "hand_mic", lambda values, times_s: values + 0.5 * np.sin(2 * np.pi * mains_hz * times_s)
    )
    evidence = worn_evidence([hummed])
    assert evidence.notes["worn_sensors"][0]["hum_hz"] == round(mains_hz)
    assert bout_spans(evidence, AutoParams()) == pytest.approx(TRUTH, abs=0.25)


def test_emg_is_scored_with_a_warning():
    warnings = []
    evidence = worn_evidence([channel("hand_mic", role=Role.EMG)], Progress(on_warning=warnings.append))
    assert bout_spans(evidence, AutoParams()) == pytest.approx(TRUTH, abs=0.3)
    assert "not been validated" in warnings[0]


@pytest.mark.parametrize("block_s", [2.7, 31.0])
def test_the_score_does_not_depend_on_the_blocks(block_s):
    def holed(values, times_s):
        return np.where(during(times_s, (20, 21.3)), np.nan, values + 0.1 * np.sin(2 * np.pi * 50 * times_s))

    signals = [*map(channel, AXES), channel("hand_mic", holed)]
    assert worn_evidence(signals, block_s=block_s).score == pytest.approx(
        worn_evidence(signals).score, abs=2e-3
    )


def test_a_gap_is_marked_and_never_counted():
    gap = (TRUTH[2, 0] + 2, TRUTH[3, 0] - 2)
    evidence = worn_evidence(
        [channel("gyro_y", lambda v, times_s: np.where(during(times_s, gap), np.nan, v))]
    )
    (fault,) = evidence.faults
    assert (fault.kind, fault.start_s, fault.end_s) == (
        GAP,
        pytest.approx(gap[0], abs=0.01),
        pytest.approx(gap[1], abs=0.01),
    )
    result = [bout for bout in find_bouts(evidence, AutoParams()) if bout.label == "scratch"]
    assert result[2].end_s == pytest.approx(gap[0], abs=0.25)
    assert ["gap" in bout.flag for bout in result] == [index == 2 for index in range(10)]


def test_scattered_lost_readings_are_bridged():
    lossy = channel(
        "gyro_y", lambda v, _: np.where(np.random.default_rng(1).random(len(v)) < 0.03, np.nan, v)
    )
    assert found(lossy) == pytest.approx(TRUTH, abs=0.25)


def test_a_sensor_that_dies_is_marked_and_the_other_carries_on():
    dying = channel("strain", lambda values, times_s: np.where(times_s > 40, 0, values))
    evidence = worn_evidence([dying, channel("hand_mic")])
    assert [(fault.kind, fault.channel, round(fault.start_s)) for fault in evidence.faults] == [
        (DEAD_SENSOR, "strain", 40)
    ]
    assert bout_spans(evidence, AutoParams()) == pytest.approx(TRUTH, abs=0.25)
    first, last = evidence.measure(TRUTH[[0, -1]])
    assert (first.intensity > 0, last.intensity, last.strokes) == (True, None, pytest.approx(20, abs=1))


def test_a_loose_lead_is_marked_and_the_other_sensor_carries_on():
    def crackling(values, times_s):
        return values + 2 * np.random.default_rng(0).normal(size=len(values)) * during(times_s, (30, 80))

    evidence = worn_evidence([channel("strain", crackling), channel("gyro_y")])
    (fault,) = evidence.faults
    assert (fault.kind, fault.channel) == (LOOSE_SENSOR, "strain")
    assert (fault.start_s, fault.end_s) == pytest.approx((30, 80), abs=1)
    assert bout_spans(evidence, AutoParams()) == pytest.approx(TRUTH, abs=0.25)


def test_a_clipped_bout_is_found_and_flagged():
    def overloaded(values, times_s):
        return np.where(during(times_s, TRUTH[4]), 8 * values, values).clip(-300, 300)

    assert [CLIPPED in bout.flag for bout in bouts(channel("gyro_y", overloaded))] == [
        i == 4 for i in range(10)
    ]


def test_either_wrist_may_scratch():
    def resting(values, times_s):
        return values[: 3 * 204].take(np.arange(len(values)), mode="wrap")

    left = [replace(channel(name, resting), name=f"left_{name}") for name in AXES]
    right = [replace(channel(name), name=f"right_{name}") for name in AXES]
    interleaved = [signal for pair in zip(left, right, strict=True) for signal in pair]
    result = bouts(*interleaved)
    assert [bout.measurements["strokes"] for bout in result] == pytest.approx([20] * 10, abs=1)
    assert [len(each["channels"]) for each in worn_evidence(interleaved).notes["worn_sensors"]] == [3, 3]


def test_a_bout_that_one_sensor_misses_is_flagged():
    def still(values, times_s):
        return np.where(during(times_s, TRUTH[5] + (-1, 1)), np.resize(values[:2000], len(values)), values)

    result = bouts(channel("gyro_y"), channel("hand_mic", still))
    assert [DISAGREE in bout.flag for bout in result] == [index == 5 for index in range(10)]


def test_intensity_follows_the_force_of_the_strokes():
    def doubled(values, times_s):
        return np.where(during(times_s, TRUTH[1]), 2 * values, values)

    plain, harder = (
        worn_evidence([each]).measure(TRUTH[:2]) for each in (channel("gyro_y"), channel("gyro_y", doubled))
    )
    assert [b.intensity / a.intensity for a, b in zip(plain, harder, strict=True)] == pytest.approx(
        [1, 2], rel=0.02
    )


@pytest.mark.parametrize("role", WORN_ROLES)
@pytest.mark.parametrize("fault", ["hiss", "floating", "hum", "rail to rail", "heartbeat"])
def test_a_faulty_sensor_is_not_scratching(role, fault):
    rng, times_s = np.random.default_rng(3), np.arange(30_000) / 500
    noise = rng.normal(0, 0.003, len(times_s))
    values = {
        "hiss": 60 * noise * (times_s % 20 > 8),
        "floating": np.cumsum(noise),
        "hum": 0.3 * np.sin(2 * np.pi * 49.9 * times_s),
        "rail to rail": np.cumsum(rng.random(len(times_s)) < 0.004) % 2,
        "heartbeat": 0.1 * np.exp(-12 * (1.2 * times_s % 1)) * np.sin(40 * (1.2 * times_s % 1)),
    }[fault]
    assert total_s(found(Signal.from_array(values + noise, 500, role=role, unit="g"))) == 0


def test_tossing_and_turning_is_not_scratching():
    signals = simulate_restless(5, duration_s=400).signals
    assert total_s(found(*(signals[name] for name in AXES))) == 0


def test_unusable_channels_are_left_out_or_refused():
    slow = Signal.from_array(np.sin(np.arange(300)), 10, name="slow", role=Role.ACCEL)
    flat = Signal.from_array(np.ones(3000), 100, name="flat", role=Role.MIC)
    with pytest.raises(InputError, match="'flat' never changes"):
        worn_evidence([slow, flat])
    assert worn_evidence([slow, flat, channel("strain")]).channels == ("strain",)


@pytest.mark.parametrize("n_samples", [2, 30, 120])
def test_a_moment_of_signal_holds_no_bout(n_samples):
    assert not bouts(Signal.from_array(np.arange(n_samples) % 2, 200, role=Role.ACCEL, unit="g"))


def test_it_can_be_cancelled():
    with pytest.raises(CancelledError):
        worn_evidence([channel("strain")], Progress(is_cancelled=lambda: True))


def test_a_wearer_left_out_of_the_fit_is_scored_right(shared):
    ring = read_ring(shared, "p12")
    spans = bout_spans(worn_evidence(ring.signals(), network=held_out_network("p12")), AutoParams())
    assert percent_right(ring, spans) > 95
    assert total_s(intersect(spans, ring.scratching)) > 195


@pytest.mark.parametrize(("role", "rate_hz"), [(Role.ACCEL, 50), (Role.MIC, 100), (Role.EMG, 50)])
def test_loud_noise_on_a_slow_channel_is_not_scratching(role, rate_hz):
    times_s = np.arange(200 * rate_hz) / rate_hz
    noise = np.random.default_rng(0).normal(0, np.where(times_s % 20 < 6, 0.1, 0.002))
    assert len(found(Signal.from_array(noise, rate_hz, role=role, unit="g"))) == 0


def test_scratching_that_a_slow_logger_folds_down_is_not_taken_for_noise(shared, monkeypatch):
    ring = read_ring(shared, "p09")
    signal = Signal.from_array(ring.accel[2, ::8], 50, role=Role.ACCEL, unit="g")

    def found_s():
        spans = bout_spans(worn_evidence([signal], network=held_out_network("p09")), AutoParams())
        return total_s(intersect(spans, ring.scratching))

    tested_s = found_s()
    monkeypatch.setattr("workbench.algorithms.scratch.worn.evidence.is_noise", lambda *_: False)
    assert tested_s > 0.97 * found_s() > 0.75 * total_s(ring.scratching)


def test_a_unit_that_gravity_contradicts_is_not_believed():
    warnings = []
    signals = [channel(name, lambda values, _: values * 1000) for name in AXES]
    evidence = worn_evidence(signals, Progress(on_warning=warnings.append))
    assert bout_spans(evidence, AutoParams()) == pytest.approx(TRUTH, abs=0.25)
    assert "its unit, g, is not believed" in warnings[0]


def test_lost_packets_and_an_overflow_mark_hide_no_bout():
    def lossy(values, times_s):
        values = np.where(times_s % 0.3 < 0.04, 0, values + 10 * np.abs(values).max())
        values[5000] = 9.9e37
        return values

    assert found(channel("strain", lossy)) == pytest.approx(TRUTH, abs=0.25)
