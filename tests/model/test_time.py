from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.model.errors import InputError
from workbench.model.source import Clock
from workbench.model.timetext import clock_text, elapsed_text, length_text, parse_time

EVENING = datetime(2026, 3, 1, 22, 30)


def test_two_hundred_ppm_is_nearly_six_seconds_by_morning():
    assert Clock(2.0, 200.0).to_session(28_800.0) == pytest.approx(28_807.76)


@given(st.floats(-600, 600), st.floats(-1000, 1000), st.floats(0, 300_000))
def test_a_clock_reads_both_ways(offset_s, drift_ppm, own_s):
    clock = Clock(offset_s, drift_ppm)
    assert clock.to_own(clock.to_session(own_s)) == pytest.approx(own_s, abs=1e-7)


@pytest.mark.parametrize("drift_ppm", [float("nan"), -1e6])
def test_an_impossible_clock_is_refused(drift_ppm):
    with pytest.raises(InputError, match="drift"):
        Clock(0.0, drift_ppm)


@given(st.integers(-3_000_000, 80_000_000))
def test_a_time_as_shown_can_be_typed_back(milliseconds):
    time_s = milliseconds / 1000
    assert parse_time(elapsed_text(time_s, 3)) == pytest.approx(time_s, abs=1e-6)
    assert parse_time(clock_text(EVENING, time_s, 3), EVENING) == pytest.approx(time_s, abs=1e-6)


def test_times_in_words():
    assert elapsed_text(3599.96, 1) == "1:00:00.0"
    assert clock_text(EVENING, 7200.25, 2) == "00:30:00.25"
    assert parse_time("1:15", EVENING) == 9900
    assert [length_text(s) for s in (4.26, 59.97, 450, 28_800)] == ["4.3 s", "1 min", "7 min 30 s", "8 h"]


@pytest.mark.parametrize("text", ["", "soon", "1:75", "nan", "1:2:3:4"])
def test_what_is_no_time_is_refused(text):
    with pytest.raises(InputError, match="not a time"):
        parse_time(text)
