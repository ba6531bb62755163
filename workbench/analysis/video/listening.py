"""A microphone channel or a camera's sound as one unbroken stream, from any time in the session."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from workbench.algorithms.blocks import moving_mean, resampled
from workbench.io.store.session import Session
from workbench.io.video.linking import index_of, locate, parts_of, video_of
from workbench.model.signal import Samples

RATE_HZ = 44_100
_BLOCK = 2048
_DC_WIDTH = 1025  # samples; takes away what lies below hearing


def channel_sound(session: Session, name: str, start_s: float) -> Iterator[Samples]:
    """Endless blocks at `RATE_HZ`, scaled so that the channel's range fills ±1. Gaps are silence."""
    signal = session.signal(name)
    gain = np.float32(2 / (signal.value_range[1] - signal.value_range[0] or 1))
    heard = resampled(signal, RATE_HZ, (start_s, max(signal.end_s, start_s)))
    margin = _DC_WIDTH // 2
    for first in count(0, _BLOCK):
        values = heard.read(first - margin, first + _BLOCK + margin)
        known = np.isfinite(values)
        values[~known] = values[known].mean() if known.any() else 0
        yield (values - moving_mean(values, _DC_WIDTH))[margin:-margin] * gain


def camera_sound(session: Session, camera: str, start_s: float) -> Iterator[Samples]:
    """Endless blocks at `RATE_HZ`, through all of a camera's parts. Gaps are silence."""
    from workbench.io.video.sound import sound_from

    done = 0
    for part in parts_of(session.document, camera):
        video = video_of(part)
        first, stop = (round((part.clock.to_session(t) - start_s) * RATE_HZ) for t in (0.0, video.duration_s))
        if stop <= done or not video.has_sound:
            continue
        while done < first:
            yield np.zeros(size := min(first - done, _BLOCK), np.float32)
            done += size
        stamp_s = index_of(session, part).first_stamp_s + part.clock.to_own(start_s + done / RATE_HZ)
        for block in sound_from(locate(session.path, part), stamp_s, round(RATE_HZ * part.clock.stretch)):
            yield block[: stop - done]
            done = min(done + len(block), stop)
            if done == stop:
                break
    while True:
        yield np.zeros(_BLOCK, np.float32)
