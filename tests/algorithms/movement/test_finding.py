from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal as filters

from workbench.algorithms.movement.finding import read_movements
from workbench.algorithms.movement.labels import P_FH, P_RL
from workbench.algorithms.simulation.bed import Bed, piezo_signals
from workbench.algorithms.simulation.scenes import simulate_night
from workbench.algorithms.simulation.script import Director
from workbench.model.channel import LEG_ROLES
from workbench.model.errors import CancelledError, InputError
from workbench.model.progress import Progress
from workbench.model.signal import Signal

POSTURES = ("turnover_left", "turnover_right", "sit_up", "lie_down", "bed_exit", "bed_entry")
RATE_HZ = 50


@cache
def night():
    shares = {"scratch": 3, "turnover": 2, "leg_movement": 2, "cough": 1, "sit_up": 1.2, "movement": 1}
    made = simulate_night(3, duration_s=1200, rate_hz=RATE_HZ, shares=shares)
    assert set(POSTURES) <= set(made.truth.columns["label"])
    return np.array([leg.read(0, leg.n_samples) for leg in made.piezos]), list(made.truth)


def signals(values, legs=range(4), **details):
    return [
        Signal.from_array(values[leg], RATE_HZ, name=f"leg {leg}", role=LEG_ROLES[leg], **details)
        for leg in legs
    ]


def only(segments, labels=POSTURES):
    return [each for each in segments if each.label in labels]


def assert_same(found, truth, shift_s=0):
    assert [each.label for each in found] == [each.label for each in truth]
    middles = [[(each.start_s + each.end_s) / 2 for each in side] for side in (found, truth)]
    np.testing.assert_allclose(middles[0], np.add(middles[1], shift_s), atol=0.6)


def lane_at(found, name, time_s):
    lane = next(lane for lane in found.lanes if lane.name == name)
    return lane.values[int((time_s - lane.start_s) * lane.rate_hz)]


def staged(act, bed=None, duration_s=120):
    director = Director(np.random.default_rng(1))
    director.rest(30)
    act(director)
    return piezo_signals(director.finish(duration_s, 60, 15), bed or Bed(), RATE_HZ, 0)


@pytest.mark.parametrize("legs", [(0, 1, 2, 3), (0, 1, 2), (1, 2, 3), (0, 1), (2, 3), (0, 2)])
def test_changes_of_posture_are_named_with_any_useful_sensors(legs):
    values, truth = night()
    found = read_movements(signals(values, legs))
    assert_same(only(found.segments), only(truth))
    assert bool(found.notes) == (len(legs) < 4)


def test_a_diagonal_pair_names_only_what_it_can_tell():
    values, truth = night()
    found = read_movements(signals(values, (0, 3)))
    assert_same(only(found.segments), only(truth, ("bed_exit", "bed_entry")))
    assert found.lanes == []
    assert set(found.undetectable) == {*POSTURES[:4], "leg_movement"}
    assert "turning and sitting up look the same" in found.notes[0]


def test_legs_and_hands_get_their_side_and_scratching_is_no_leg_movement():
    values, truth = night()
    found = read_movements(signals(values)).segments
    for label in ("leg_movement", "sit_up"):
        assert_same(only(found, [label]), only(truth, [label]))
        pairs = zip(only(found, [label]), only(truth, [label]), strict=True)
        named = [ours.measurements == true.measurements for ours, true in pairs if ours.measurements]
        assert all(named)
        assert len(named) > len(only(truth, [label])) / 2


def test_two_head_sensors_say_that_they_cannot_tell_leg_movements():
    found = read_movements(signals(night()[0], (0, 1)))
    assert not only(found.segments, ["leg_movement"])
    assert found.undetectable == ["leg_movement"]
    assert "leg movement cannot be told" in found.notes[0]


@pytest.mark.parametrize(
    ("spoil", "note"),
    [
        (lambda v: v * [[500], [1600], [900], [700]], ""),
        (lambda v: v + 0.02 + 0.002 * np.sin(np.arange(v.shape[1]) / 9000 + np.arange(4)[:, None]), ""),
        (lambda v: np.clip(v, -0.4, 0.4), ""),
        (lambda v: v * [[1], [-1], [1], [1]], "'leg 1' moves against the others"),
        (lambda v: v * [[1], [1], [0], [1]], "'leg 2' did not feel the bed"),
    ],
    ids=["gains and unit", "wandering offset", "clipping", "reversed", "dead"],
)
def test_a_poor_rig_gives_the_same_postures(spoil, note):
    values, truth = night()
    found = read_movements(signals(spoil(values)))
    assert_same(only(found.segments), only(truth))
    assert note in " ".join(found.notes) if note else not found.notes


@pytest.mark.parametrize(
    ("spoil", "note"),
    [
        (
            lambda v: filters.sosfilt(filters.butter(1, 0.01, "high", fs=RATE_HZ, output="sos"), v),
            "AC-coupled",
        ),
        (
            lambda v: filters.sosfilt(filters.butter(1, 0.05, "high", fs=RATE_HZ, output="sos"), v),
            "AC-coupled",
        ),
        (lambda v: np.cumsum(v - np.median(v, axis=1, keepdims=True), axis=1), "load cells"),
    ],
)
def test_signals_that_are_not_the_loads_rate_of_change_get_a_warning(spoil, note):
    assert note in read_movements(signals(spoil(night()[0]))).notes[-1]


def test_times_are_on_the_session_clock_and_blocks_change_nothing():
    values, truth = night()
    whole, cut = (read_movements(signals(values, start_s=-77.3), block_s=size) for size in (9999, 47))
    assert_same(only(whole.segments), only(truth), -77.3)
    assert [replace(each, id=0) for each in whole.segments] == [replace(each, id=0) for each in cut.segments]
    np.testing.assert_allclose(whole.lanes[0].values, cut.lanes[0].values, atol=1e-5)


def test_a_gap_makes_no_event_and_is_reported():
    values, truth = night()
    values = values.copy()
    values[1:, 400 * RATE_HZ : 500 * RATE_HZ] = np.nan
    found = read_movements(signals(values + 0.01))
    assert_same(only(found.segments), [each for each in only(truth) if not 398 < each.start_s < 500])
    assert np.isnan(lane_at(found, P_RL, 450))
    assert "had no readings" in found.notes[0]


def test_an_entry_whose_exit_fell_in_a_gap_is_flagged():
    values, truth = night()
    exit_s = only(truth, ["bed_exit"])[0].start_s
    values = values.copy()
    values[:, round((exit_s - 1) * RATE_HZ) : round((exit_s + 5) * RATE_HZ)] = np.nan
    flagged = [each for each in read_movements(signals(values)).segments if each.flag]
    assert_same(flagged, only(truth, ["bed_entry"])[:1])


def test_lanes_step_with_the_body_and_only_the_published_ones_drift():
    def act(director):
        director.act("turnover_right", 3, replace(director.posture, x_m=0.2))
        director.rest(200)
        director.act("sit_up", 2.5, replace(director.posture, sitting=1))
        director.rest(10)
        director.act("lie_down", 2.5, replace(director.posture, sitting=0))

    legs = staged(act, Bed(offsets_v=(0, 0.002, -0.001, 0)), 400)
    found = read_movements(legs)
    # 650 N moved a fifth of the bed's width, at 0.5 mV·s for each newton.
    assert [lane_at(found, P_RL, t) for t in (20, 40, 220, 399)] == pytest.approx(
        [0, 0.065, 0.065, 0.065], abs=0.004
    )
    assert [lane_at(found, P_FH, t) for t in (220, 240, 399)] == pytest.approx([0, 0.036, 0], abs=0.003)
    published = read_movements(legs[:3], method="kurihara")
    assert lane_at(published, P_RL, 220) - lane_at(published, P_RL, 120) == pytest.approx(0.2, abs=0.005)
    assert [each.label for each in published.segments] == ["turnover_right", "sit_up", "lie_down"]


def test_errors_in_many_turnovers_do_not_add_up():
    def act(director):
        for number in range(120):
            director.act("turnover", 3, replace(director.posture, x_m=0.0 if number % 2 else 0.2))
            director.rest(8)

    values = np.array([leg.read(0, leg.n_samples) for leg in staged(act, duration_s=1400)])
    # Each turn to the right reads a tenth too large, which would add up to six whole turns.
    values[:, (np.arange(values.shape[1]) / RATE_HZ - 30) % 22 < 3] *= 1.1
    assert np.ptp(read_movements(signals(values)).lanes[0].values) == pytest.approx(0.1, abs=0.035)


def test_quick_turns_there_and_back_both_count():
    def act(director):
        director.turn(1)
        director.rest(1.5)
        director.turn(-1)

    assert [each.label for each in read_movements(staged(act)).segments] == [
        "turnover_right",
        "turnover_left",
    ]


def test_shuffling_to_the_edge_while_seated_is_no_turnover():
    def act(director):
        for label, change in [
            ("sit_up", {"sitting": 1}),
            ("turnover", {"x_m": 0.3}),
            ("bed_exit", {"in_bed": 0}),
        ]:
            director.act(label, 2.5, replace(director.posture, **change))
            director.rest(5)

    found = read_movements(staged(act))
    assert [each.label for each in found.segments] == ["sit_up", "movement", "bed_exit"]
    assert np.isnan(lane_at(found, P_RL, 100))
    assert (found.body_weight, found.weighed) == (pytest.approx(650 * 5e-4, rel=0.1), True)


@pytest.mark.parametrize("shares", [{}, {"scratch": 5, "cough": 1, "breathing_pause": 1}])
def test_rest_scratching_and_coughs_alone_give_no_posture_or_leg_movement(shares):
    for seed in range(3):
        found = read_movements(simulate_night(seed, duration_s=600, rate_hz=RATE_HZ, shares=shares).piezos)
        assert not only(found.segments, (*POSTURES, "leg_movement"))


def test_strokes_that_clip_are_no_sitting_up():
    shares = {"scratch": 1, "movement": 1, "turnover": 0.5}
    made = simulate_night(24, duration_s=600, rate_hz=RATE_HZ, shares=shares)
    assert_same(only(read_movements(made.piezos[:2]).segments), only(made.truth))


def test_an_empty_bed_for_most_of_the_night_does_not_blunt_the_yardsticks():
    def act(director):
        director.act("bed_exit", 2, replace(director.posture, in_bed=0))
        director.rest(3000)
        director.act("bed_entry", 2, replace(director.posture, in_bed=1))
        director.rest(20)
        director.act("scratch", 6, site="trunk", strokes=20)
        director.rest(20)
        director.turn(-1)

    found = read_movements(staged(act, duration_s=3150))
    assert [each.label for each in found.segments] == ["bed_exit", "bed_entry", "turnover_left"]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (np.zeros((4, 3000)), "two working leg sensors"),
        (np.full((4, 3000), 0.7), "two working leg sensors"),
        (np.full((4, 3000), np.nan), "two working leg sensors"),
        (np.ones((4, 100)), "at least 10 s"),
    ],
)
def test_useless_signals_get_a_message(values, message):
    with pytest.raises(InputError, match=message):
        read_movements(signals(values))


def test_it_can_be_cancelled():
    with pytest.raises(CancelledError):
        read_movements(signals(night()[0]), progress=Progress(is_cancelled=lambda: True))


@given(
    st.integers(0, 55_000),
    st.integers(500, 5000),
    st.integers(0, 5000),
    st.integers(0, 3000),
    st.integers(2, 4),
)
def test_any_excerpt_with_any_gap_gives_events_inside_it_or_a_message(first, length, gap_at, gap, n_legs):
    values = night()[0][:, first : first + length].copy()
    values[0, gap_at : gap_at + gap] = np.nan
    try:
        found = read_movements(signals(values, range(n_legs)))
    except InputError:
        assert gap or length < 1500
        return
    assert all(0 <= each.start_s < each.end_s <= length / RATE_HZ for each in found.segments)
    assert not any(np.isinf(lane.values).any() for lane in found.lanes)


def test_a_real_person_lying_still_on_filtered_sensors_does_not_move(shared):
    table = np.loadtxt(shared / "data/bed-loadcells/recording.csv.gz", delimiter=",", skiprows=1)
    legs = [Signal.from_array(table[:, 1 + n], 1000, role=role) for n, role in enumerate(LEG_ROLES)]
    found = read_movements(legs)
    assert not only(found.segments)
    assert ["high-pass filtered" in note for note in found.notes] == [True]  # and no leg is called reversed
