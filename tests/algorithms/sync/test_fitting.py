from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from workbench.algorithms.simulation.scenes import simulate_night, simulate_protocol
from workbench.algorithms.sync.activity import Activity, activity_of
from workbench.algorithms.sync.fitting import GOOD_CONFIDENCE, fit_clock
from workbench.algorithms.sync.marks import clock_through
from workbench.model.channel import Role
from workbench.model.errors import InputError
from workbench.model.signal import Signal
from workbench.model.source import Clock


@cache
def night(seed):
    return simulate_night(seed, duration_s=600, rate_hz=100)


@cache
def bed(seed):
    return activity_of(night(seed).piezos)


def worn(simulation, clock, name="accel_z"):
    signal = simulation.signals[name]
    return activity_of([replace(signal, start_s=clock.to_own(0.0), rate_hz=signal.rate_hz * clock.stretch)])


def changed(activity, change):
    both = (change(each.read(0, each.n_samples)) for each in (activity.level, activity.strokes))
    return Activity.of(*both, activity.level.start_s)


def without_strokes(activity):
    return replace(activity, strokes=changed(activity, np.zeros_like).strokes)


def assert_within_100_ms(fit, truth, end_s=600.0):
    assert (fit.verdict, fit.confidence >= GOOD_CONFIDENCE) == ("good", True)
    ends_s = np.array([0.0, end_s])
    assert fit.clock.to_session(truth.to_own(ends_s)) == pytest.approx(ends_s, abs=0.1)


def assert_refused(fit, verdict):
    assert (fit.verdict, fit.confidence < GOOD_CONFIDENCE) == (verdict, True)


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("accel_z", Clock(-171.3, 480)),
        ("gyro_y", Clock(240.7, -350)),
        ("hand_mic", Clock(0.6, 0)),
        ("accel_y", Clock(-7200.0, 3000)),
    ],
)
def test_offset_and_drift_are_found_from_shared_movement(name, truth):
    assert_within_100_ms(fit_clock(bed(40), worn(night(40), truth, name), Clock()), truth)


def test_a_gap_and_a_dead_sensor_do_not_spoil_the_fit():
    piezos = [Signal.from_array(each.read(0, 60_000), 100, role=each.role) for each in night(40).piezos]
    values = np.array([each.read(0, 60_000) for each in piezos])
    values[1], values[:, 20_000:26_000] = 0, np.nan
    broken = activity_of([Signal.from_array(row, 100, role=Role.BED) for row in values])
    assert np.isnan(broken.level.read(5100, 6400)).all()
    assert_within_100_ms(fit_clock(broken, worn(night(40), Clock(12.0, 200)), Clock()), Clock(12.0, 200))


def test_another_sleepers_night_is_refused():
    assert_refused(fit_clock(bed(40), worn(night(41), Clock()), Clock()), "weak")


@pytest.mark.parametrize(
    "values", [np.zeros(6000), np.full(6000, np.nan), np.ones(3), np.random.default_rng(0).normal(size=6000)]
)
def test_a_source_that_never_moves_is_refused(values):
    still = activity_of([Signal.from_array(values, 100, role=Role.ACCEL)])
    assert_refused(fit_clock(bed(40), still, Clock()), "weak")


def test_the_periodic_protocol_is_told_apart_by_its_strokes_and_without_them_is_said_to_repeat():
    protocol = simulate_protocol(40, rate_hz=100)
    legs, wrist = activity_of(protocol.piezos), worn(protocol, Clock(4.0))
    assert_within_100_ms(fit_clock(legs, wrist, Clock()), Clock(4.0), 380)
    assert_refused(fit_clock(legs, without_strokes(wrist), Clock()), "repeats")


def test_bouts_that_are_all_the_same_give_no_clock():
    protocol, rng = simulate_protocol(40, rate_hz=100), np.random.default_rng(0)

    def looped(values):
        return np.tile(values[50:300], 30) + rng.normal(0, values.std() / 30, 7500)

    pair = (changed(each, looped) for each in (activity_of(protocol.piezos), worn(protocol, Clock())))
    assert fit_clock(*pair, Clock()).verdict != "good"


@pytest.mark.parametrize("strip", [lambda activity: activity, without_strokes])
def test_no_drift_is_offered_where_there_is_none(strip):
    fits = [fit_clock(bed(seed), strip(worn(night(seed), Clock(9.0))), Clock()) for seed in (40, 1)]
    assert {fit.clock.drift_ppm for fit in fits if fit.verdict == "good"} == {0}


@pytest.mark.parametrize(("first", "stop"), [(9500, 9700), (7000, 7025), (5200, 6900)])
def test_a_clock_that_jumps_is_refused(first, stop):
    jumping = changed(worn(night(40), Clock()), lambda values: np.delete(values, np.s_[first:stop]))
    assert fit_clock(bed(40), jumping, Clock()).verdict != "good"


def test_one_mark_gives_the_offset_and_two_the_drift():
    assert clock_through([(100.0, 90.0)], Clock(0, 1000)).to_session(100.0) == pytest.approx(90)
    clock = clock_through([(10_010.0, 10_015.0), (10.0, 13.0)], Clock())
    assert (clock.offset_s, clock.drift_ppm) == pytest.approx((2.998, 200))
    with pytest.raises(InputError, match="too close"):
        clock_through([(10.0, 13.0), (11.0, 14.1)], Clock())
    with pytest.raises(InputError, match="same moment"):
        clock_through([(10.0, 13.0), (100.0, 400.0)], Clock())


def test_dropouts_filled_with_zeros_are_not_movement():
    leg = night(1).piezos[3]
    lossy = np.where(np.arange(leg.n_samples) % 230 < 8, 0, leg.read(0, leg.n_samples) + 1.65)
    source = activity_of([Signal.from_array(lossy, leg.rate_hz, role=leg.role, start_s=-130)])
    assert_within_100_ms(fit_clock(bed(1), source, Clock()), Clock(130, 0))
