"""How much a picture changes from frame to frame."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.model.errors import InputError
from workbench.model.intervals import Spans, true_runs, union
from workbench.model.signal import Samples, Series

Picture = NDArray[np.uint8]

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

    if before.shape != after.shape:
        return float("nan")
    change = cv2.subtract(after, before, dtype=cv2.CV_16S)
    # Most of a bedroom is still, so the typical pixel tells of the exposure and the noise.
    sample = np.sort(change[::5, ::5], axis=None)
    low, middle, high = (int(sample[len(sample) * quarter // 4]) for quarter in (1, 2, 3))
    noise = min(_NOISE_FACTOR * (high - low) / 1.35, 4 * _MIN_CHANGE)
    size = cv2.convertScaleAbs(change, beta=-middle)
    _, moved = cv2.threshold(size, max(_MIN_CHANGE, noise), 0, cv2.THRESH_TOZERO)
    return cv2.mean(moved)[0] * 100 / 255


def add_motion(values: Samples, rate_hz: float, frames: Iterable[tuple[float, Picture, bool]]) -> None:
    """Measure consecutive (time_s, grey picture, is_key_frame) into `values`, in percent of white a second.

    Value i covers the time from i / rate_hz to the next.
    """
    times_s: list[float] = []
    changes: list[float] = []
    keys: list[int] = []
    before = None
    for time_s, picture, is_key in frames:
        if times_s and time_s <= times_s[-1]:
            continue
        if before is not None:
            keys += [len(changes)] * is_key
            changes.append(change_between(before, picture))
        times_s.append(time_s)
        before = picture
    if not changes:
        return
    speeds = np.nan_to_num(changes) / np.diff(times_s)
    # A key frame redraws the whole picture a little differently, which is no movement.
    beside = np.pad(speeds, 1)
    speeds[keys] = np.minimum(speeds, np.maximum(beside[:-2], beside[2:]))[keys]
    first, stop = round(times_s[0] * rate_hz), min(round(times_s[-1] * rate_hz), len(values))
    total = np.r_[0, np.cumsum(speeds * np.diff(times_s))]
    if stop > first:
        values[first:stop] = (
            np.diff(np.interp(np.arange(first, stop + 1) / rate_hz, times_s, total)) * rate_hz
        )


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
