"""Clips whose frames show their own number, as a row of black and white bars."""

from fractions import Fraction

import av
import numpy as np

from workbench.analysis.importing.options import DEFAULTS
from workbench.analysis.importing.pipeline import add_files
from workbench.io.store.session import new_session
from workbench.model.progress import SILENT

BITS = 10


def numbered_picture(number, width=160, height=48):
    bars = (number >> np.arange(BITS)) & 1
    return np.tile(np.repeat(bars * 255, width // BITS).astype(np.uint8), (height, 1))


def number_in(picture):
    row = picture[len(picture) // 2].reshape(picture.shape[1], -1)[:, 0]
    centres = ((np.arange(BITS) + 0.5) * len(row) / BITS).astype(int)
    return int(((row[centres] > 128) << np.arange(BITS)).sum())


def uneven_times_s(count, seed=0):
    """Steps of 20 to 120 ms, and one pause of a second."""
    steps_ms = np.random.default_rng(seed).integers(20, 120, count)
    steps_ms[0], steps_ms[count // 2] = 0, 1000
    return np.cumsum(steps_ms) / 1000


def write_numbered(path, times_s, *, codec="libx264", tick_s=Fraction(1, 1000), options=None, muxing=None):
    with av.open(str(path), "w", options=muxing or {}) as container:
        stream = container.add_stream(codec, rate=25)
        stream.width, stream.height = 160, 48
        stream.pix_fmt = "yuvj420p" if codec == "mjpeg" else "yuv420p"
        stream.time_base = stream.codec_context.time_base = tick_s
        stream.codec_context.options = {"g": "20", "bf": "2", "sc_threshold": "0"} | (options or {})
        for number, time_s in enumerate(times_s):
            frame = av.VideoFrame.from_ndarray(numbered_picture(number), "gray")
            frame.pts, frame.time_base = round(time_s / tick_s), tick_s
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return path


def session_of(path, *videos):
    """Write a session that links the videos, and return its path."""
    with new_session(path) as writer:
        if videos:
            add_files(writer, videos, DEFAULTS, SILENT)
    return path
