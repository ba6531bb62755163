"""How much a picture changes from frame to frame."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.model.errors import InputError
from workbench.model.intervals import Spans, true_runs, union
from workbench.model.signal import Samples, Series

Picture = NDArray[np.uint8]
Doubles = NDArray[np.float64]
Frame = tuple[float, Picture, bool]  # its time, its grey picture, and whether it is a key frame
Steps = tuple[Doubles, Doubles]  # n + 1 times, and the n values between them

REGION_PIXELS = 160  # across: shrinking a picture averages its noise away
_MIN_CHANGE = 4  # grey levels
_NOISE_FACTOR = 4.0
_PAUSE_S = 1.0
_MIN_MOTION_S = 0.25


@dataclass(frozen=True)
class Region:
    """A rectangle in the upright picture, as shares of its width and height from the top left."""

    left: float = 0.0
    top: float = 0.0
    right: float = 1.0
    bottom: float = 1.0

    def __post_init__(self) -> None:
        if not (0 <= self.left < self.right <= 1 and 0 <= self.top < self.bottom <= 1):
            raise InputError(
                f"The region {self.left:g},{self.top:g},{self.right:g},{self.bottom:g} is no rectangle in "
                "the picture. Give left,top,right,bottom as shares from 0 to 1, such as 0.2,0.1,0.6,0.5."
            )

    def crop(self, picture: Picture) -> Picture:
        height, width = picture.shape[:2]
        top, left = int(self.top * height), int(self.left * width)
        bottom, right = round(self.bottom * height), round(self.right * width)
        return picture[top : max(bottom, top + 1), left : max(right, left + 1)]


def change_between(before: Picture, after: Picture) -> float:
    """The mean change of a grey picture beyond noise and flicker, in percent of white."""
    import cv2

    change = cv2.subtract(after, before, dtype=cv2.CV_16S)
    flicker, noise = _still_part(change)
    size = cv2.convertScaleAbs(change, beta=-flicker)
    _, moved = cv2.threshold(size, min(max(_MIN_CHANGE, noise), 4 * _MIN_CHANGE), 0, cv2.THRESH_TOZERO)
    return cv2.mean(moved)[0] * 100 / 255


def motion_of(frames: Iterable[Frame]) -> Steps:
    """How fast the picture changes, in percent of white a second."""
    times_s, speeds, keys = _speeds(frames, change_between)
    # A key frame redraws the whole picture a little differently, which is no movement.
    beside = np.pad(speeds, 1)
    speeds[keys] = np.minimum(speeds, np.maximum(beside[:-2], beside[2:]))[keys]
    return times_s, speeds


def push_of(frames: Iterable[Frame]) -> Steps:
    """How sharply what moves in the picture changes its speed, in arbitrary units.

    A camera sees a slow reach more than quick strokes, but a bed or a wrist feels force. This is
    the camera's nearest thing to force.
    """
    import cv2

    def softened(picture: Picture) -> Samples:
        return np.asarray(cv2.GaussianBlur(cv2.pyrDown(picture.astype(np.float32)), (0, 0), 1.4))

    def shift(before: Samples, after: Samples) -> tuple[float, float]:
        change, both = after - before, after + before
        flicker, noise = _still_part(change)
        change -= flicker
        change[np.abs(change) < max(noise, 1.0)] = 0
        across, down = cv2.Sobel(both, -1, 1, 0), cv2.Sobel(both, -1, 0, 1)
        return float(np.vdot(change, across)), float(np.vdot(change, down))

    times_s, speeds, _ = _speeds(((time_s, softened(grey), key) for time_s, grey, key in frames), shift)
    middles_s = (times_s[:-1] + times_s[1:]) / 2
    return middles_s, np.linalg.norm(np.diff(speeds.reshape(-1, 2), axis=0), axis=1) / np.diff(middles_s)


def put_steps(values: Samples, rate_hz: float, steps: Steps) -> None:
    """Average steps into even values, of which number i covers the time from i / rate_hz to the next."""
    edges_s, heights = steps
    if not len(heights):
        return
    first, stop = round(edges_s[0] * rate_hz), min(round(edges_s[-1] * rate_hz), len(values))
    total = np.r_[0, np.cumsum(heights * np.diff(edges_s))]
    values[first:stop] = np.diff(np.interp(np.arange(first, stop + 1) / rate_hz, edges_s, total)) * rate_hz


def _still_part(change: NDArray[Any]) -> tuple[float, float]:
    """The flicker and the limit of the noise. Most of a bedroom is still, so the typical pixel tells."""
    sample = np.sort(change[::5, ::5], axis=None)
    low, middle, high = (float(sample[len(sample) * quarter // 4]) for quarter in (1, 2, 3))
    return middle, _NOISE_FACTOR * (high - low) / 1.35


def _speeds(
    frames: Iterable[tuple[float, NDArray[Any], bool]], between: Callable[[Any, Any], Any]
) -> tuple[Doubles, Doubles, list[int]]:
    """The frames' times, what changes between each two for each second, and the steps onto key frames."""
    times_s: list[float] = []
    changes: list[Any] = []
    keys: list[int] = []
    before = None
    for time_s, picture, is_key in frames:
        if before is not None:
            if time_s <= times_s[-1]:
                continue
            keys += [len(changes)] * is_key
            changes.append(between(before if before.shape == picture.shape else picture, picture))
        times_s.append(time_s)
        before = picture
    return np.array(times_s), (np.array(changes, float).T / np.diff(times_s)).T, keys


def moving_spans(motion: Series) -> Spans:
    """Where a motion lane rises clearly above its rest, on the session clock."""
    values = motion.values
    known = values[np.isfinite(values)]
    if not known.any():
        return union([])
    rest = float(np.quantile(known, 0.3))
    raised = known[known > 4 * rest]
    threshold = max(4 * rest, 0.03 * float(np.quantile(raised, 0.9)) if len(raised) else 0.0)
    spans = union(motion.start_s + true_runs(values > threshold) / motion.rate_hz, bridge_s=_PAUSE_S)
    return spans[spans[:, 1] - spans[:, 0] >= _MIN_MOTION_S]
