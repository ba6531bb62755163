import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from workbench.algorithms.morphology import opened
from workbench.algorithms.scratch.bouts import AutoParams, find_bouts
from workbench.algorithms.scratch.evidence import DURING_RHYTHM, STEADY_RHYTHM, Evidence, Rhythm, joined
from workbench.algorithms.scratch.rhythms import find_lines, recurrences, without_lines
from workbench.algorithms.scratch.spectrogram import RATE_HZ, power_of, spectrogram

TIMES_S = np.arange(400 * RATE_HZ) / RATE_HZ
NOISE = np.random.default_rng(0).normal(size=len(TIMES_S))


def during(start_s, end_s):
    return (start_s <= TIMES_S) & (end_s > TIMES_S)


def tone(hz, start_s, end_s, wander=0.0, size=10):
    pace = hz * (1 + wander * np.sin(2 * np.pi * TIMES_S / 11))
    return size * during(start_s, end_s) * np.sin(2 * np.pi * np.cumsum(pace) / RATE_HZ)


def lines_of(values):
    return find_lines(power_of(spectrogram(np.float32([values])))[0], 0.0)


def steady(values):
    return joined([line for line in lines_of(values) if line.steady])


@pytest.mark.parametrize(("wander", "duration_s"), [(0, 16), (0.02, 50), (0, 400)])
def test_a_motor_and_a_tremor_are_found_with_their_span_and_pitch(wander, duration_s):
    start_s = 400 - duration_s if duration_s == 400 else 100
    span = start_s, start_s + duration_s
    (rhythm,) = steady(NOISE + tone(5.2, *span, wander) + tone(10.4, *span, wander, size=4))
    assert (rhythm.start_s, rhythm.end_s) == pytest.approx(span, abs=2)
    assert rhythm.hz == pytest.approx(5.2, abs=0.05)


@pytest.mark.parametrize(("wander", "duration_s"), [(0, 10), (0.04, 25), (0.08, 90)])
def test_a_short_or_drifting_rhythm_may_be_a_hand(wander, duration_s):
    assert steady(NOISE + tone(3.5, 100, 100 + duration_s, wander)) == []


def test_a_faint_line_that_never_stops_is_part_of_the_resting_level():
    assert steady(NOISE + tone(7, 0, 400, size=0.6)) == []
    assert len(steady(NOISE + tone(7, 100, 200, size=0.6))) == 1


def test_a_short_line_is_known_by_a_long_one_at_its_pitch():
    short = NOISE + tone(5.2, 300, 311) + tone(3.9, 350, 361)
    assert recurrences(lines_of(short)) == []
    (again,) = recurrences(lines_of(short + tone(5.2, 50, 110)))
    assert again.start_s == pytest.approx(300, abs=2)


def test_a_line_is_removed_and_what_happens_during_it_stays():
    burst = 8 * during(150, 160) * np.roll(NOISE, 999)
    values = NOISE + burst + tone(6, 100, 220)
    lines = [line for line in lines_of(values) if line.steady]
    (cleaned,) = without_lines(np.float32([values]), 0.0, lines)
    assert cleaned[during(105, 145)].std() < 1.2
    assert np.corrcoef(cleaned[during(150, 160)], burst[during(150, 160)])[0, 1] > 0.85
    np.testing.assert_allclose(cleaned[during(0, 90)], values[during(0, 90)], atol=1e-5)


def test_a_rhythm_is_offered_around_the_bouts_in_it_and_not_counted():
    score = np.zeros(1000, np.float32)
    score[400:500] = score[900:950] = 1
    evidence = Evidence(score=score, rate_hz=10, start_s=0.05, channels=(), rhythms=(Rhythm(20, 70, 5.5),))
    found = find_bouts(evidence, AutoParams())
    assert [(each.start_s, each.end_s, each.label, each.flag) for each in found] == [
        (20, 40, "possible_scratch", STEADY_RHYTHM),
        (40, 50, "scratch", DURING_RHYTHM),
        (50, 70, "possible_scratch", STEADY_RHYTHM),
        (90, 95, "scratch", ""),
    ]
    assert found[0].measurements == {"rate_hz": 5.5}


@given(st.lists(st.integers(0, 9), min_size=1, max_size=30), st.integers(0, 4))
def test_an_opening_is_the_textbook_one(values, reach):
    width = min(2 * reach + 1, len(values))
    padded = np.r_[[-1] * width, values, [-1] * width]
    expected = ndimage.grey_opening(padded, size=width)[width:-width]
    np.testing.assert_array_equal(opened(np.array(values, float), width), expected)
