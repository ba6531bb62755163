"""All on simulated beds whose seeds the network was not fitted on, but for the two real recordings."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.bed_data import read_bed
from workbench.algorithms.scratch.bed.evidence import bed_evidence
from workbench.algorithms.scratch.bouts import AutoParams, bout_spans, find_bouts
from workbench.algorithms.simulation.bed import Bed, piezo_signals
from workbench.algorithms.simulation.scenes import simulate_night, simulate_protocol, simulate_restless
from workbench.model.channel import LEG_ROLES
from workbench.model.errors import InputError
from workbench.model.intervals import intersect, subtract, total_s
from workbench.model.progress import Progress
from workbench.model.signal import Signal

RATE_HZ, DURATION_S = 200, 400
TIMES_S = np.arange(RATE_HZ * DURATION_S) / RATE_HZ
STRETCH = (TIMES_S >= 100) & (TIMES_S < 160)


@pytest.fixture(scope="module")
def night():
    return simulate_night(7, duration_s=DURATION_S, rate_hz=RATE_HZ, mean_rest_s=8, bed=Bed(resonance_hz=8.4))


@pytest.fixture
def volts(night):
    return np.array([each.read(0, each.n_samples) for each in night.piezos])


def legs(values, rate_hz=RATE_HZ, start_s=0.0):
    pairs = zip(values, LEG_ROLES, strict=False)
    return [
        Signal.from_array(row, rate_hz, name=role[-2:], role=role, start_s=start_s) for row, role in pairs
    ]


def f1(evidence, truth):
    found = bout_spans(evidence, AutoParams())
    return 2 * total_s(intersect(found, truth)) / (total_s(found) + total_s(truth))


def fault_s(evidence):
    seconds = Counter()
    for fault in evidence.faults:
        seconds[fault.kind, fault.channel] += fault.end_s - fault.start_s
    return {key: total for key, total in seconds.items() if total > 1}  # a turn clips for a moment


def test_bouts_have_their_edges_strokes_and_site(night, volts):
    evidence = bed_evidence(legs(volts, start_s=50))
    bouts = [each for each in find_bouts(evidence, AutoParams()) if each.label == "scratch"]
    truth = [each for each in night.truth if each.label == "scratch"]
    assert len(bouts) == len(truth) > 5
    np.testing.assert_allclose([(b.start_s, b.end_s) for b in bouts], night.spans("scratch") + 50, atol=0.3)
    strokes = [[each.measurements["strokes"] for each in side] for side in (bouts, truth)]
    assert np.isclose(*strokes, atol=1, rtol=0.1).mean() >= 0.85
    assert [each.site for each in bouts] == [each.site for each in truth]
    assert evidence.notes["bed"]["resonance_hz"] == pytest.approx(8.4, abs=0.4)
    assert not fault_s(evidence)


@pytest.mark.parametrize(("count", "step"), [(1, 1), (2, 2), (3, 4)])
def test_fewer_sensors_and_slower_loggers(night, volts, count, step):
    evidence = bed_evidence(legs(volts[:count, ::step], RATE_HZ / step))
    assert f1(evidence, night.spans("scratch")) > 0.95
    assert {bool(each.site) for each in find_bouts(evidence, AutoParams())} == {count > 2}


def test_gain_polarity_and_offset_do_not_change_the_score(volts):
    changed = volts * np.array([[1000], [-3], [0.1], [1]]) + np.array([[50], [2], [0], [-0.3]])
    np.testing.assert_allclose(bed_evidence(legs(changed)).score, bed_evidence(legs(volts)).score, atol=0.02)


def test_a_rigid_frame_reveals_its_gains(night, volts):
    twist = np.array([[1], [-1], [-1], [1]])
    gains = np.array([[2.0], [-0.5], [1.25], [0.8]])
    rigid = volts - twist * (twist * volts).mean(axis=0)
    evidence = bed_evidence(legs(rigid * gains))
    np.testing.assert_allclose(list(evidence.notes["bed"]["gains"].values()), gains[:, 0], rtol=0.02)
    sites = [each.site for each in evidence.measure(night.spans("scratch"))]
    assert sites == [each.site for each in night.truth if each.label == "scratch"]


def test_a_frame_that_twists_is_not_taken_for_a_rigid_one():
    protocol = simulate_protocol(0, rate_hz=50)
    evidence = bed_evidence(protocol.piezos)
    assert evidence.notes["bed"]["gains"] is None
    assert {each.site for each in evidence.measure(protocol.spans("scratch"))} == {"head"}


def test_intensity_follows_the_force(night, volts):
    start_s, end_s = night.spans("scratch")[2]
    before = bed_evidence(legs(volts)).measure(night.spans("scratch"))[2].intensity
    volts[:, (start_s - 1 < TIMES_S) & (end_s + 1 > TIMES_S)] *= 2
    after = bed_evidence(legs(volts)).measure(night.spans("scratch"))[2].intensity
    assert after / before == pytest.approx(2, rel=0.05)


def test_hum_folded_among_the_strokes_is_removed(night, volts):
    humming = volts + 0.02 * np.sin(2 * np.pi * 60.02 * TIMES_S)
    evidence = bed_evidence(legs(humming[:, ::3], RATE_HZ / 3))
    assert f1(evidence, night.spans("scratch")) > 0.97


@pytest.mark.parametrize("block_s", [14, 122])
def test_the_block_size_changes_nothing(volts, block_s):
    volts[0, STRETCH] += 0.1 * np.sin(25 * TIMES_S[STRETCH])
    volts[:, 41_000:41_700] = np.nan
    signals = legs((volts + 0.01 * np.sin(2 * np.pi * 60 * TIMES_S)).clip(-0.15, 0.15)[:, ::4], RATE_HZ / 4)
    whole, cut = bed_evidence(signals), bed_evidence(signals, block_s=block_s)
    np.testing.assert_allclose(cut.score, whole.score, atol=2e-3)
    assert cut.faults == whole.faults
    spans = bout_spans(whole, AutoParams())
    assert [(m.strokes, m.site) for m in cut.measure(spans)] == [
        (m.strokes, m.site) for m in whole.measure(spans)
    ]


@pytest.mark.parametrize(
    ("kind", "fault"),
    [
        ("gap", lambda values: values * np.nan),
        ("dead_sensor", lambda values: values * 0 + 0.01),
        ("loose_sensor", lambda values: values + 0.1 * np.sin(25 * TIMES_S[STRETCH])),
        ("clipped", lambda values: np.sign(np.sin(20 * TIMES_S[STRETCH] + 0.1))),
    ],
)
def test_a_faulty_sensor_is_marked_and_the_others_carry_on(night, volts, kind, fault):
    volts[0, STRETCH] = fault(volts[0, STRETCH])
    evidence = bed_evidence(legs(volts))
    assert fault_s(evidence) == {(kind, "hl"): pytest.approx(60, abs=12)}
    assert f1(evidence, night.spans("scratch")) > 0.97


def test_a_sensor_that_gives_only_noise_for_a_minute_is_marked_for_that_minute(volts):
    volts = np.tile(volts, 3)  # the resting level needs five minutes on either side
    volts[0, 400 * RATE_HZ : 460 * RATE_HZ] = np.random.default_rng(0).normal(0, 1e-4, 60 * RATE_HZ)
    assert fault_s(bed_evidence(legs(volts))) == {("dead_sensor", "hl"): pytest.approx(60, abs=12)}


def test_an_unplugged_sensor_does_not_make_the_good_one_look_loose(night, volts):
    volts[1] = np.random.default_rng(0).normal(0, 3e-4, len(TIMES_S))
    evidence = bed_evidence(legs(volts[:2]))
    assert fault_s(evidence) == {("dead_sensor", "hr"): pytest.approx(DURATION_S, abs=0.1)}
    assert f1(evidence, night.spans("scratch")) > 0.95


def test_nothing_is_found_in_a_gap(night, volts):
    start_s, end_s = max(night.spans("scratch").tolist(), key=lambda span: span[1] - span[0])
    gap = (start_s + 3, start_s + 4)
    volts[:, (gap[0] <= TIMES_S) & (gap[1] > TIMES_S)] = np.nan
    bouts = find_bouts(bed_evidence(legs(volts)), AutoParams(), (start_s, end_s))
    found = [(each.start_s, each.end_s) for each in bouts]
    np.testing.assert_allclose(found, subtract([(start_s, end_s)], [gap]), atol=0.25)
    assert all("next to a gap" in each.flag for each in bouts)


def test_a_recording_that_is_mostly_scratching(night, volts):
    rows = np.rint((night.spans("scratch") + np.array([-1.5, 2])) * RATE_HZ).astype(int)
    evidence = bed_evidence(legs(np.hstack([volts[:, first:stop] for first, stop in rows])))
    assert total_s(bout_spans(evidence, AutoParams())) == pytest.approx(
        total_s(night.spans("scratch")), rel=0.05
    )


def test_reaching_without_strokes_is_not_scratching(night):
    idle = [replace(each, strength=0.0) if each.label == "scratch" else each for each in night.script.actions]
    signals = piezo_signals(replace(night.script, actions=tuple(idle)), night.bed, 100, 0)
    assert len(bout_spans(bed_evidence(signals), AutoParams())) == 0
    assert len(bout_spans(bed_evidence(signals[:1]), AutoParams())) == 0


def test_a_restless_sleeper_does_not_scratch():
    restless = simulate_restless(11, duration_s=900, rate_hz=100)
    assert total_s(bout_spans(bed_evidence(restless.piezos), AutoParams())) <= 2.5


@pytest.mark.parametrize("name", ["bed-loadcells", "fibre-mat"])
def test_nothing_is_found_on_real_beds_at_rest(shared, name):
    evidence = bed_evidence(read_bed(shared, name).signals)
    assert np.isfinite(evidence.score).mean() > 0.95
    # The mat's recording ends with 35 s that its source calls unusable.
    usable_s = len(evidence.score) / evidence.rate_hz - 35 * (name == "fibre-mat")
    assert (bout_spans(evidence, AutoParams())[:, 0] > usable_s).all()


@pytest.mark.parametrize("values", [np.zeros((2, 9000)), np.full((1, 9000), np.nan), np.eye(3)])
def test_recordings_without_a_signal_have_no_bouts(values):
    assert find_bouts(bed_evidence(legs(values)), AutoParams()) == []


def test_a_slow_channel_is_left_out_or_refused(volts):
    slow, warnings = legs(volts[:1, ::10], 20), []
    with pytest.raises(InputError, match="'hl' runs at 20 Hz"):
        bed_evidence(slow)
    assert bed_evidence(slow + legs(volts)[1:2], Progress(on_warning=warnings.append)).channels == ("hr",)
    assert "left out" in warnings[0]


@pytest.mark.parametrize(("offset", "filler"), [(1.65, 0), (0.02, 0), (0, -9999), (0, np.nan)])
def test_packets_lost_at_the_pace_of_strokes_neither_make_nor_break_bouts(night, volts, offset, filler):
    lossy = np.where(TIMES_S % 0.3 < 0.04, filler, volts[:2] + offset)
    assert f1(bed_evidence(legs(lossy)), night.spans("scratch")) > 0.97


def test_a_sensor_stuck_at_its_limit_is_dead_and_flags_no_bout(volts):
    volts[0, TIMES_S > 100] = 5
    evidence = bed_evidence(legs(volts))
    assert fault_s(evidence) == {("dead_sensor", "hl"): pytest.approx(300, abs=2)}
    assert not any("clipped" in each.flag for each in find_bouts(evidence, AutoParams()))


def test_a_result_that_cannot_be_relied_on_comes_with_a_warning(volts):
    def warnings_for(values):
        return " ".join(concern.words for concern in bed_evidence(legs(values)).concerns)

    assert "no rest" in warnings_for(volts[:, : 10 * RATE_HZ])
    assert "heartbeat" in warnings_for(np.random.default_rng(0).normal(size=volts.shape))
    assert not warnings_for(volts)


def flags_of(values, span):
    (bout,) = find_bouts(bed_evidence(legs(values)), AutoParams(), (span[0] + 1, span[1] - 1))
    return bout.flag


def test_a_bout_says_that_it_is_clipped_or_that_a_sensor_shook_alone(night, volts):
    span = night.spans("scratch")[2]
    assert flags_of(volts, span) == ""
    limit = np.abs(volts[0, (span[0] < TIMES_S) & (span[1] > TIMES_S)]).max() / 2
    assert flags_of(volts.clip(-limit, limit), span) == "clipped"
    around = (span[0] - 6 < TIMES_S) & (span[1] + 6 > TIMES_S)
    volts[0, around] += 0.1 * np.sin(25 * TIMES_S[around])
    assert flags_of(volts, span) == "sensors disagree"


def test_a_bout_says_that_a_turn_comes_just_before(night, volts):
    span = night.spans("scratch")[2]
    turn = next(each for each in night.truth if each.label.startswith("turnover"))
    first, stop = round(turn.start_s * RATE_HZ), round(turn.end_s * RATE_HZ)
    until = round((span[0] - 1) * RATE_HZ)
    volts[:, until - (stop - first) : until] += volts[:, first:stop]
    assert "next to a turn" in flags_of(volts, span)


def test_a_sensor_that_often_shakes_alone_is_left_out(night, volts):
    volts[2] += 0.1 * np.sin(25 * TIMES_S) * (TIMES_S % 20 < 6)
    evidence = bed_evidence(legs(volts))
    assert evidence.notes["bed"]["left_out"] == ["fl"]
    assert f1(evidence, night.spans("scratch")) > 0.97
