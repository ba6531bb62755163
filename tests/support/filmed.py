"""A small session in which a camera films a square that shakes now and then."""

import numpy as np

from tests.support.sessions import write_session
from workbench.analysis.importing.options import DEFAULTS
from workbench.analysis.importing.pipeline import add_files
from workbench.io.store.session import Session
from workbench.io.video.encoding import write_video
from workbench.model.channel import Role
from workbench.model.progress import SILENT

RATE_HZ = 15


def shaking(times_s, spans):
    """From -1 to 1: irregular strokes within the spans, and 0 outside."""
    inside = sum((times_s >= start_s) & (times_s < end_s) for start_s, end_s in spans)
    return inside * np.sin(2 * np.pi * 2.3 * times_s + 2 * np.sin(1.7 * times_s))


def _wander(times_s, spans):
    """Like a hand, it comes to rest in a new place each time."""
    rest = sum(np.clip((times_s - start_s) / (end_s - start_s), 0, 1) for start_s, end_s in spans)
    return 5 * shaking(times_s, spans) + 3 * np.sin(2.0 * rest)


def film(path, duration_s, left=(), right=(), start_s=0.0):
    """One square in each half of a grainy, flickering picture. The film starts at `start_s`."""
    times_s, rng = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ, np.random.default_rng(0)

    def frames():
        places = np.array([22 + _wander(times_s + start_s, left), 70 + _wander(times_s + start_s, right)])
        for time_s, columns in zip(times_s, places.T.round().astype(int), strict=True):
            picture = rng.integers(0, 4, (48, 96), np.uint8) + np.uint8(40 + 10 * (time_s % 2 < 1))
            for column in columns:
                picture[18:30, column - 6 : column + 6] += 150
            yield time_s, picture

    write_video(path, frames(), rate_hz=RATE_HZ, options={"preset": "ultrafast"})
    return path


def filmed_session(path, videos, duration_s=30, spans=(), tracks=()):
    """An accelerometer that shakes within `spans`, and the videos."""
    times_s = np.arange(duration_s * 100) / 100
    values = shaking(times_s, spans) + np.random.default_rng(1).normal(0, 0.005, len(times_s))
    write_session(path, {"wrist": (values.round(3), Role.ACCEL)}, tracks)
    with Session.open(path) as session, session.extend() as writer:
        for video in videos:  # one by one, so that their ids follow this order
            add_files(writer, [video], DEFAULTS, SILENT)
    return path


def irregular_spans(duration_s, seed=0):
    rng = np.random.default_rng(seed)
    spans = np.cumsum(rng.uniform((3, 1), (14, 4), (duration_s // 4, 2))).reshape(-1, 2)
    return spans[spans[:, 1] < duration_s].tolist()
