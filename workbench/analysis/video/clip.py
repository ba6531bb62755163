"""Saving a stretch of the night as a short video, with its traces beneath the picture."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from workbench.io import fonts
from workbench.io.store.session import Session
from workbench.io.video.linking import camera_named, index_of, locate, part_at
from workbench.model.channel import BED_ROLES
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress
from workbench.model.timetext import elapsed_text

Picture = NDArray[np.uint8]

MAX_CLIP_S = 600.0
MAX_TRACES = 8
SUFFIXES = (".mp4", ".mov", ".mkv")
_RATE_HZ = 30.0
_WIDTH, _PICTURE_HEIGHT = 960, 540
_LANE_HEIGHT, _TITLE_HEIGHT, _AXIS_HEIGHT = 60, 26, 28
_LEFT, _RIGHT = 130, 24
_CURSOR = (213, 94, 0)
_FAMILIES = [fonts.LATIN, fonts.JAPANESE]


def usual_channels(document: Document) -> list[str]:
    """The bed's sensors, or else the first few channels."""
    channels = [each for each in document.channels.values() if not each.grid]
    return [each.name for each in [each for each in channels if each.role in BED_ROLES] or channels][:4]


def shown_span_s(
    document: Document, start_s: float, end_s: float, context_s: float, channels: Sequence[str]
) -> tuple[float, float]:
    """The time that a clip would cover. Raises `InputError` where there can be no such clip."""
    covered_s = np.r_[document.extent_s, document.filmed.ravel()].tolist()
    first_s, last_s = max(start_s - context_s, min(covered_s)), min(end_s + context_s, max(covered_s))
    if not (math.isfinite(start_s + end_s + context_s) and start_s <= end_s and first_s < last_s):
        raise InputError(
            f"A clip cannot run from {start_s:g} s to {end_s:g} s. "
            f"Choose a span between {min(covered_s):g} s and {max(covered_s):g} s."
        )
    if last_s - first_s > MAX_CLIP_S or len(channels) > MAX_TRACES:
        raise InputError(f"A clip holds at most {MAX_CLIP_S:g} s and {MAX_TRACES} traces. Choose less.")
    return first_s, last_s


def save_clip(
    session: Session,
    path: Path,
    start_s: float,
    end_s: float,
    *,
    context_s: float = 2.0,
    camera: str | None = None,
    channels: Sequence[str] | None = None,
    progress: Progress = SILENT,
) -> None:
    """The span is shaded in the traces, and `context_s` more is shown on each side. There is no sound."""
    from workbench.io.video.encoding import write_video

    document = session.document
    names = (
        usual_channels(document) if channels is None else [document.channel(name).name for name in channels]
    )
    camera = camera_named(document, camera) if camera or document.videos else None
    first_s, last_s = shown_span_s(document, start_s, end_s, context_s, names)
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path} is no name for a clip. End it in one of {', '.join(SUFFIXES)}.")
    if path.exists() and any(_is_file_of(session, source.id, path) for source in document.videos):
        raise InputError(
            f"{path} is one of the session's videos, which are never replaced. Choose another name."
        )
    traces = _traces(session, names, (first_s, last_s), (start_s, end_s))
    times_s = first_s + np.arange(max(round((last_s - first_s) * _RATE_HZ), 1)) / _RATE_HZ

    def frames() -> Iterator[tuple[float, Picture]]:
        pictures = _pictures(session, camera, times_s) if camera else None
        for time_s in times_s.tolist():
            share = (time_s - first_s) / (last_s - first_s)
            progress.update(share, f"Writing {path.name}")
            below = traces.copy()
            x = round(_LEFT + share * (_WIDTH - _LEFT - _RIGHT))
            below[_TITLE_HEIGHT - 4 : -_AXIS_HEIGHT + 4, x - 1 : x + 1] = _CURSOR
            yield time_s - first_s, np.vstack([next(pictures), below]) if pictures else below

    write_video(path, frames(), rate_hz=_RATE_HZ)


def _is_file_of(session: Session, source_id: int, path: Path) -> bool:
    try:
        return locate(session.path, session.document.sources[source_id]).samefile(path)
    except InputError:
        return False


def _pictures(session: Session, camera: str, times_s: NDArray[np.float64]) -> Iterator[Picture]:
    """The frame that covers each time, fitted to the clip; black where the camera has a gap."""
    from workbench.io.video.decoding import FrameReader

    for part, some_s in groupby(times_s.tolist(), lambda time_s: part_at(session.document, camera, time_s)):
        picture = np.zeros((_PICTURE_HEIGHT, _WIDTH, 3), np.uint8)
        if part is None:
            yield from (picture for _ in some_s)
            continue
        index = index_of(session, part)
        numbers = [index.frame_at(part.clock.to_own(time_s)) for time_s in some_s]
        with FrameReader(locate(session.path, part), index) as reader:
            frames = reader.frames(numbers[0])
            coming = next(frames, None)
            for number in numbers:
                due = None
                while coming and coming[0] <= number:
                    due, coming = coming[1], next(frames, None)
                picture = picture if due is None else _fitted(reader.painter.picture(due, width=_WIDTH))
                yield picture


def _fitted(picture: Picture) -> Picture:
    import cv2

    scale = min(_WIDTH / picture.shape[1], _PICTURE_HEIGHT / picture.shape[0])
    height, width = (max(int(size * scale), 1) for size in picture.shape[:2])
    top, left = (_PICTURE_HEIGHT - height) // 2, (_WIDTH - width) // 2
    fitted = np.zeros((_PICTURE_HEIGHT, _WIDTH, 3), np.uint8)
    smoothing = cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR
    fitted[top : top + height, left : left + width] = cv2.resize(
        picture, (width, height), interpolation=smoothing
    )
    return fitted


def _traces(
    session: Session, names: Sequence[str], shown_s: tuple[float, float], marked_s: tuple[float, float]
) -> Picture:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    fonts.add_to_matplotlib()
    height = _TITLE_HEIGHT + (_LANE_HEIGHT * len(names) or 12) + _AXIS_HEIGHT
    figure = Figure(figsize=(_WIDTH / 64, height / 64), dpi=64)
    figure.subplots_adjust(
        _LEFT / _WIDTH, _AXIS_HEIGHT / height, 1 - _RIGHT / _WIDTH, 1 - _TITLE_HEIGHT / height, hspace=0.1
    )
    lanes = figure.subplots(max(len(names), 1), squeeze=False, sharex=True)[:, 0]
    for lane in lanes:
        lane.axvspan(*marked_s, color="#e69f00", alpha=0.18, linewidth=0)
        lane.set(xlim=shown_s, yticks=[])
        lane.spines[["top", "right", "left"]].set_visible(False)
        lane.tick_params(labelsize=13, bottom=lane is lanes[-1])
    for lane, name in zip(lanes, names, strict=False):
        envelope = session.envelope(name, *shown_s, _WIDTH)
        lane.plot(
            envelope.times_s.repeat(2),
            np.column_stack([envelope.low, envelope.high]).ravel(),
            color="#004a75",
            linewidth=1.5,
        )
        low, high = lane.get_ylim()
        unit = session.document.channel(name).unit
        label = f"{_shortened(name, 16)}\n↕ {high - low:.3g} {_shortened(unit, 8)}"
        lane.set_ylabel(
            label, rotation=0, ha="right", va="center", size=13, family=_FAMILIES, parse_math=False
        )
    lanes[-1].xaxis.set_major_formatter(
        lambda time_s, _: elapsed_text(time_s, int(shown_s[1] - shown_s[0] < 20))
    )
    title = (
        f"{elapsed_text(marked_s[0], 2)} to {elapsed_text(marked_s[1], 2)} from the start of the recording"
    )
    figure.text(_LEFT / _WIDTH, 1 - 17 / height, title + " (simulated)" * session.document.simulated, size=14)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].copy()


def _shortened(text: str, columns: int) -> str:
    """A Japanese letter takes two columns."""
    text = fonts.printable(text)
    widths = [2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text]
    return text[: int(np.searchsorted(np.cumsum(widths), columns, side="right"))]
