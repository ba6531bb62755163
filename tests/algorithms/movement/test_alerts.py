import pytest

from workbench.algorithms.movement.alerts import exit_alerts, no_turn_alerts
from workbench.model.intervals import as_spans
from workbench.model.segments import Segment, Segments, Status

HOUR = 3600


def turn(at_s, status=Status.PROPOSED, length_s=3):
    return Segment(at_s, at_s + length_s, "turnover_left", status)


@pytest.mark.parametrize(
    ("turns", "recorded", "away", "expected"),
    [
        ([], [(0, 2 * HOUR - 1)], [], []),
        ([], [(0, 2 * HOUR)], [], [(0, 2 * HOUR)]),
        ([turn(HOUR)], [(0, 4 * HOUR)], [], [(HOUR + 3, 4 * HOUR)]),
        ([turn(1.5 * HOUR, length_s=0)], [(0, 3 * HOUR)], [], []),
        ([turn(1.5 * HOUR, Status.REJECTED)], [(0, 3 * HOUR)], [], [(0, 3 * HOUR)]),
        ([], [(0, 3 * HOUR)], [(HOUR, HOUR + 300)], []),
        ([], [(0, 0.5 * HOUR), (2 * HOUR, 3 * HOUR)], [], []),
        ([], [(0, 1.5 * HOUR), (2 * HOUR, 3 * HOUR)], [], [(0, 3 * HOUR)]),
    ],
)
def test_two_recorded_hours_in_bed_without_a_turn(turns, recorded, away, expected):
    alerts = no_turn_alerts(Segments.of(turns), as_spans(recorded), as_spans(away))
    assert [(alert.start_s, alert.end_s) for alert in alerts] == expected


def test_an_exit_comes_with_the_sitting_up_that_led_to_it():
    labels = ["sit_up", "lie_down", "sit_up", "movement", "bed_exit", "bed_entry", "bed_exit"]
    events = [Segment(10 * n, 10 * n + 2, label) for n, label in enumerate(labels)]
    first, second = exit_alerts(Segments.of(events))
    assert (first.start_s, first.end_s, first.text) == (20, 42, "Left the bed 18 s after sitting up")
    assert first.segment_ids == (events[4].id, events[2].id)
    assert (second.start_s, second.segment_ids) == (60, (events[6].id,))
