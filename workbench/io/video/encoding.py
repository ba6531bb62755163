"""Writing pictures with their own timestamps to a video file."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import chain
from pathlib import Path

import av
import numpy as np
from numpy.typing import NDArray

from workbench.io.files import replacing
from workbench.model.errors import InputError, StorageError

_TICK_S = Fraction(1, 30_000)


def write_video(
    path: Path,
    frames: Iterable[tuple[float, NDArray[np.uint8]]],
    *,
    rate_hz: float = 30.0,
    options: Mapping[str, str] | None = None,
) -> None:
    """Write (time_s, picture) pairs as H.264, whole or not at all. The suffix picks the container.

    A picture is (height, width) grey or (height, width, 3) RGB; an odd last row or column is dropped.
    `rate_hz` is the usual frame rate, and sets how long the last frame lasts. `options` go to the encoder.
    """
    frames = iter(frames)
    first = next(frames, None)
    if first is None:
        raise InputError(f"There are no frames to write to {path}.")
    height, width = (size // 2 * 2 for size in first[1].shape[:2])
    with replacing(path) as draft:
        try:
            with av.open(f"file:{draft.absolute()}", "w") as container:
                codec = "libx264" if "libx264" in av.codecs_available else "mpeg4"
                stream = container.add_stream(codec, rate=Fraction(rate_hz).limit_denominator(1001))
                assert isinstance(stream, av.VideoStream)
                encoder = stream.codec_context
                encoder.width, encoder.height, encoder.pix_fmt = width, height, "yuv420p"
                stream.time_base = encoder.time_base = _TICK_S
                # A key frame every two seconds keeps seeking quick.
                defaults = {"preset": "veryfast", "crf": "23", "g": str(max(round(2 * rate_hz), 1))}
                encoder.options = defaults | dict(options or {})
                reformatter, last_tick = av.video.reformatter.VideoReformatter(), -1
                for time_s, picture in chain([first], frames):
                    layout = "gray" if picture.ndim == 2 else "rgb24"
                    frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(picture[:height, :width]), layout)
                    frame = reformatter.reformat(frame, format="yuv420p", dst_color_range="MPEG")
                    frame.pts = last_tick = max(round(time_s / _TICK_S), last_tick + 1)
                    frame.time_base = _TICK_S
                    _mux(container, stream.encode(frame), rate_hz)
                _mux(container, stream.encode(None), rate_hz)
        except av.FFmpegError as error:
            raise StorageError(f"Cannot write {path}: {error.strerror}. Choose another place.") from error


def _mux(container: av.container.OutputContainer, packets: Iterable[av.Packet], rate_hz: float) -> None:
    for packet in packets:
        packet.duration = round(1 / (rate_hz * _TICK_S))
        container.mux(packet)
