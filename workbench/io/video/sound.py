"""A video's sound track."""

from collections.abc import Iterator
from pathlib import Path

import av
import numpy as np

from workbench.io.video.container import open_container, packets_of
from workbench.model.signal import Samples

_LEAD_S = 0.5  # decoders need a run-up
_SLIP_S = 0.05  # a larger jump in the timestamps is a gap or an overlap


def sound_from(path: Path, stamp_s: float, rate_hz: int) -> Iterator[Samples]:
    """Mono blocks, one after the other, from a timestamp of the file's own. Gaps are silence."""
    with open_container(path) as container:
        stream = next((each for each in container.streams.audio if each.codec_context is not None), None)
        if stream is None:
            return
        try:
            container.seek(max(round((stamp_s - _LEAD_S) * av.time_base), 0))
        except av.FFmpegError:
            return
        resampler = av.AudioResampler("flt", "mono", rate_hz)
        is_first = True
        for packet in packets_of(container, stream):
            try:
                frames = [piece for frame in packet.decode() for piece in resampler.resample(frame)]
            except (av.FFmpegError, ValueError):
                continue
            for frame in frames:
                values = frame.to_ndarray()[0].astype(np.float32)
                slip_s = 0.0 if frame.time is None else frame.time - stamp_s
                slip = round(slip_s * rate_hz) if is_first or abs(slip_s) > _SLIP_S else 0
                for left in range(slip, 0, -len(values)):
                    yield np.zeros(min(left, len(values)), np.float32)
                if len(values := values[max(-slip, 0) :]):
                    stamp_s += (max(slip, 0) + len(values)) / rate_hz
                    is_first = False
                    yield values
