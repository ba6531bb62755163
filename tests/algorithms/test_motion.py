import numpy as np
import pytest

from workbench.algorithms.flow import flow_of
from workbench.algorithms.motion import LANE_STEP, MotionMeter, moving_spans
from workbench.algorithms.simulation.infrared import InfraredCamera, film_infrared
from workbench.algorithms.simulation.script import Director
from workbench.model.intervals import intersect, subtract, total_s


def filmed(bouts, duration_s, rate_hz=10):
    director = Director(np.random.default_rng(0))
    for start_s, end_s in bouts:
        director.rest(start_s - director.now_s)
        director.act("scratch", end_s - start_s, site="trunk", strokes=3 * (end_s - start_s), strength=1.0)
    camera = InfraredCamera(width=128, rate_hz=rate_hz, patch=0.05, exposure_every_s=10)
    return film_infrared(director.finish(duration_s, None, None), camera)


def found_in(frames):
    pieces = MotionMeter().measure(flow_of(frames))
    lanes = [each.lane[each.core.start // LANE_STEP : each.core.stop // LANE_STEP] for each in pieces]
    return moving_spans(np.concatenate(lanes))


def assert_keeps_only(found, bouts, duration_s):
    still = subtract((0, duration_s), bouts)
    assert total_s(intersect(found, bouts)) / total_s(bouts) >= 0.99
    assert total_s(intersect(found, still)) / total_s(still) <= 0.1


def test_scratching_under_a_blanket_is_kept_but_not_grain_breathing_exposure_or_the_clock():
    bouts = [(20, 23), (98, 104), (129, 134)]
    assert_keeps_only(found_in(filmed(bouts, 150)), bouts, 150)


@pytest.mark.parametrize(("bouts", "duration_s"), [([(0, 30)], 30), ([(110, 260)], 270)])
def test_a_long_bout_does_not_become_the_usual_level(bouts, duration_s):
    assert total_s(intersect(found_in(filmed(bouts, duration_s)), bouts)) >= 0.99 * total_s(bouts)


def test_a_camera_that_repeats_frames_to_fill_its_rate_does_not_hide_a_bout():
    frames = ((time_s + n / 21, picture) for time_s, picture in filmed([(10, 16)], 40, 7) for n in range(3))
    assert total_s(intersect(found_in(frames), (10, 16))) >= 0.95 * 6


def test_something_that_never_stops_is_not_movement():
    def with_fan(frames):
        for time_s, picture in frames:
            picture[56:64, 104:120] = 120 + 100 * np.sin(np.arange(16) + 19 * time_s)
            yield time_s, picture

    assert_keeps_only(found_in(with_fan(filmed([(50, 56)], 120))), [(50, 56)], 120)
