"""An imported file and the clock that places it in the session."""

import math
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from workbench.model.errors import InputError

Times = TypeVar("Times", float, NDArray[np.float64])
MAX_DRIFT_PPM = 100_000.0
Synced = Literal["", "by hand", "automatically", "confirmed"]
ClockChange = tuple[float, float]  # when the wall clock was moved, and by how many seconds forward


@dataclass(frozen=True)
class Clock:
    """session_s = offset_s + own_s × (1 + drift_ppm / 1e6)"""

    offset_s: float = 0.0
    drift_ppm: float = 0.0

    def __post_init__(self) -> None:
        if not (math.isfinite(self.offset_s) and abs(self.drift_ppm) <= MAX_DRIFT_PPM):
            raise InputError(
                f"An offset of {self.offset_s:g} s with a drift of {self.drift_ppm:g} ppm is no real clock. "
                f"Keep the drift within ±{MAX_DRIFT_PPM:g} ppm."
            )

    @property
    def stretch(self) -> float:
        return 1 + self.drift_ppm / 1e6

    def to_session(self, own_s: Times) -> Times:
        return self.offset_s + own_s * self.stretch

    def to_own(self, session_s: Times) -> Times:
        return (session_s - self.offset_s) / self.stretch


@dataclass(frozen=True, kw_only=True)
class Video:
    """A linked video file. Own time 0 is its first frame."""

    path: str  # relative to the session's folder where possible, with forward slashes
    camera: str  # the parts of one camera share this name
    n_frames: int
    duration_s: float
    has_sound: bool = False


@dataclass(frozen=True, kw_only=True)
class Source:
    id: int  # counts up in the order of import
    name: str  # the file's name
    kind: Literal["signals", "video", "events"]
    format: str = ""
    start_time: datetime | None = None  # wall clock at own time 0; naive where the file gives no zone
    clock: Clock = Clock()
    video: Video | None = None
    placed_by: str = ""  # the evidence for its place at import, as in 'the Unix time in the name'
    clock_changes: tuple[ClockChange, ...] = ()  # in own time: summer time's start or end
    parts: tuple[str, ...] = ()  # the names of the files, where several were joined
    synced: Synced = ""  # how its clock was last checked; read it through `sync_states`

    @property
    def filmed_s(self) -> float:
        return self.video.duration_s if self.video else 0.0
