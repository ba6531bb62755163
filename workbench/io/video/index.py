"""When each frame of a video is shown, and where in the file decoding can start."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Columns of `FrameIndex.entries`. An anchor is the nearest packet, at or before the key frame, whose place
# in the file is known: finding it again after a seek tells exactly which packet comes next.
KEY_PACKET, ANCHOR_PACKET, ANCHOR_BYTE, ANCHOR_SIZE, SEEK_STAMP = range(5)
# A frame's time survives the trip through a source's clock only to within rounding.
SLACK_S = 1e-6


@dataclass(frozen=True, eq=False)
class FrameIndex:
    """Frames are numbered from 0 in display order, packets from 0 in file order."""

    frame_times_s: NDArray[np.float64]  # own time; the first is 0, and times may repeat
    packet_frames: NDArray[np.int32]  # the frame that each packet holds, or -1 for one that is never shown
    entries: NDArray[np.int64]  # one row for each key frame at which decoding can start
    limits_s: NDArray[np.float64]  # the file's own timestamp of frame 0, and the duration

    @classmethod
    def load(cls, array: Callable[[str], NDArray[Any]]) -> "FrameIndex":
        return cls(*(array(field.name) for field in fields(cls)))

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def n_frames(self) -> int:
        return len(self.frame_times_s)

    @property
    def first_stamp_s(self) -> float:
        return float(self.limits_s[0])

    @property
    def duration_s(self) -> float:
        return float(self.limits_s[1])

    @property
    def rate_hz(self) -> float:
        return self.n_frames / self.duration_s

    def frame_at(self, own_s: float) -> int:
        """The frame whose timestamp covers a time; the first or last one outside the video."""
        return max(int(np.searchsorted(self.frame_times_s, own_s + SLACK_S, side="right")) - 1, 0)

    def neighbour_s(self, own_s: float, direction: int) -> float | None:
        """The time of the frame after (+1) or before (-1) the one that covers a time; None at the ends."""
        times_s = self.frame_times_s
        if direction > 0:
            number = int(np.searchsorted(times_s, own_s + SLACK_S, side="right"))
        elif own_s + SLACK_S >= self.duration_s:
            number = self.n_frames - 1
        else:
            number = int(np.searchsorted(times_s, times_s[self.frame_at(own_s)], side="left")) - 1
        return float(times_s[number]) if 0 <= number < self.n_frames else None

    def entry_for(self, frame: int) -> int:
        """The row of `entries` from which a frame can be decoded."""
        return max(int(np.searchsorted(self.entry_frames, frame, side="right")) - 1, 0)

    @cached_property
    def entry_frames(self) -> NDArray[np.int32]:
        return np.maximum.accumulate(self.packet_frames[self.entries[:, KEY_PACKET]])

    @cached_property
    def in_file_order(self) -> bool:
        """Whether timestamps rise with every packet. Then they say nothing about reordered frames."""
        return bool(np.all(np.diff(self.packet_frames[self.packet_frames >= 0]) > 0))
