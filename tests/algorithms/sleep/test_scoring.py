import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.wrists import HOUR, RATE_HZ, axes, scratched, wrist
from workbench.algorithms.simulation.bed import Bed, piezo_signals
from workbench.algorithms.simulation.script import Director, Posture
from workbench.algorithms.sleep.activity import bed_activity, wrist_activity
from workbench.algorithms.sleep.rest import main_rests, missing_middles_s, rest_periods
from workbench.algorithms.sleep.scoring import Epochs
from workbench.model.intervals import as_spans, total_s


def epochs_of(accel, scratching=()):
    return Epochs.of(wrist_activity(axes(accel), 1.0), as_spans(scratching))


def hours(spans):
    return pytest.approx(np.array(spans, float).reshape(-1, 2) * HOUR, abs=420)


def test_a_night_gives_its_sleep_and_an_opportunity_that_spans_lying_awake():
    epochs = epochs_of(wrist(("up", 1), ("asleep", 2), ("awake", 1), ("asleep", 2), ("up", 1)))
    assert epochs.rests() == hours([1, 6])
    asleep = epochs.spans(epochs.sleep_chance() > 0.5) / HOUR
    assert asleep == pytest.approx(np.array([[1.2, 2.9], [4.1, 5.8]]), abs=0.2)
    assert not epochs.absent.any()


def test_scratching_does_not_decide_that_its_own_time_is_wake_or_out_of_bed():
    bouts = [(start_s, start_s + 20) for start_s in range(2 * HOUR, 3 * HOUR, 60)]
    accel = wrist(("up", 1), ("asleep", 2), ("up", 1))
    calm, itchy = epochs_of(accel), epochs_of(scratched(accel, bouts), bouts)
    assert itchy.rests() == pytest.approx(calm.rests(), abs=120)
    assert np.mean((itchy.sleep_chance() > 0.5) == (calm.sleep_chance() > 0.5)) > 0.97
    assert epochs_of(scratched(accel, bouts)).rests() == hours([1, 2])


@pytest.mark.parametrize(
    ("parts", "off"),
    [
        ([("up", 1), ("off", 0.7), ("up", 1)], [1, 1.7]),
        ([("off", 0.7), ("up", 1)], [0, 0.7]),
        ([("up", 0.5), ("asleep", 0.2), ("off", 2), ("up", 1)], [0.7, 2.7]),
        ([("up", 0.5), ("asleep", 0.5), ("off", 1), ("asleep", 1)], []),  # deep sleep can be as still
        ([("off", 2), ("up", 0.05), ("off", 2)], [0, 4.05]),  # only put somewhere else
    ],
)
def test_non_wear(parts, off):
    accel = wrist(*parts)
    epochs = epochs_of(accel + np.random.default_rng(0).normal(0, 0.01, accel.shape))
    assert epochs.spans(epochs.absent) == hours(off)
    assert np.isnan(epochs.sleep_chance()[epochs.absent]).all()


def test_a_gap_is_neither_sleep_nor_non_wear():
    accel = wrist(("asleep", 4))
    accel[:, HOUR * RATE_HZ : 3 * HOUR * RATE_HZ] = np.nan
    epochs = epochs_of(accel)
    assert epochs.spans(epochs.sleep_chance() > 0.5) == hours([0, 1, 3, 4])
    assert not epochs.absent.any()


def test_activity_is_the_same_at_any_rate_and_in_any_unit():
    accel = wrist(("awake", 0.3))
    slow, fast = (
        wrist_activity(axes(accel), 1),
        wrist_activity(axes(accel.repeat(8, axis=1) * 9.8, 80), 1 / 9.8),
    )
    assert np.mean(slow.moving == fast.moving) > 0.95 and slow.moving.any()


def test_a_simulated_bed_shows_movement_and_when_it_is_empty():
    director = Director(np.random.default_rng(1))
    director.rest(100)
    director.turn()
    director.rest(196)
    director.act("bed_exit", 2, Posture(in_bed=0.0))
    activity = bed_activity(piezo_signals(director.finish(900, None, None), Bed(), 50, 1))
    epochs = Epochs.of(activity, as_spans([]))
    assert epochs.spans(epochs.absent) == pytest.approx(np.array([[300, 900]]), abs=30)
    assert activity.moving[100:104].any() and not activity.moving[110:290].any()


def test_each_day_keeps_its_longest_rest_at_whatever_hour():
    by_day = as_spans([(9, 16), (20, 21), (33, 40), (44, 45.5), (71, 78)]) * HOUR
    assert main_rests(by_day) / HOUR == pytest.approx(np.array([(9, 16), (33, 40), (71, 78)]))
    kept = as_spans([(23, 31), (71, 79)]) * HOUR
    assert missing_middles_s(kept, (12 * HOUR, 108 * HOUR)) == [51 * HOUR, 99 * HOUR]


@given(
    st.lists(st.tuples(st.sampled_from([0, 0.1, 0.5, np.nan]), st.integers(1, 2500)), min_size=1, max_size=6)
)
def test_rests_are_apart_begin_and_end_at_rest_and_last_under_fourteen_hours(runs):
    share = np.concatenate([np.full(count, value) for value, count in runs])
    rests = rest_periods(share)
    assert bool(len(rests)) == (share <= 0.1).any()
    assert total_s(rests) == np.diff(rests).sum() and (np.diff(rests) <= 14 * 120).all()
    assert (share[rests[:, 0]] <= 0.1).all() and (share[rests[:, 1] - 1] <= 0.1).all()
