"""What a reader is given and what it gives back.

A reader is a module in this package with a `READER`. It knows one family of files and nothing of sessions.
"""

import codecs
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from workbench.model.channel import Role
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.segments import Segment
from workbench.model.source import ClockChange
from workbench.model.stages import StageCodes

HEAD_BYTES = 65_536
ANY_TABLE = 90  # the `order` of the reader that takes whatever text is left


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The user's answers to what a file leaves open. Each is also a command-line option."""

    rate_hz: float | None = None  # --rate: for files that state none
    grid: tuple[int, int] | None = None  # --grid: each row is one frame of a pressure sheet
    date_order: Literal["dmy", "mdy"] | None = None  # --date-order
    time_unit: Literal["s", "ms", "us", "ns", "samples"] | None = None  # --time-unit
    decimal: Literal[".", ","] | None = None  # --decimal
    encoding: str | None = None  # --encoding
    part: str | None = None  # --part: a workbook's sheet, a BORIS observation, a TDMS group
    stage_codes: StageCodes | None = None  # --stage-codes: what a hypnogram's numbers mean


def parse_grid(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"([1-9]\d{0,3})\s*[xX×]\s*([1-9]\d{0,3})", text.strip())
    if not found:
        raise InputError(f"'{text}' is no grid. Give rows and columns, such as 64x32.")
    return int(found[1]), int(found[2])


def parse_encoding(name: str) -> str:
    try:
        b"\0\0\0\0".decode(codecs.lookup(name).name, "replace")
    except (LookupError, ValueError):
        raise InputError(f"'{name}' is no known encoding. Try utf-8, cp932 or cp1252.") from None
    return name


@dataclass(frozen=True, kw_only=True)
class ChannelHeader:
    name: str
    unit: str = ""
    description: str = ""  # what the operator called it, where `name` is only the logger's socket
    rate_hz: float | None = None  # None: taken from the blocks' times
    scale: float = 1.0  # value in `unit` = stored × scale + offset
    offset: float = 0.0
    missing: int | None = None  # the stored integer that means 'no reading'; floats use NaN
    role: Role | None = None  # only where the format knows better than the name
    grid: tuple[int, int] | None = None  # values are then (n, rows × columns)


@dataclass(frozen=True, kw_only=True)
class Block:
    """The next samples of some channels that were sampled together.

    With neither time field they follow the previous block of those channels, at the stated rate.
    """

    values: dict[int, NDArray[Any]]  # by position in `Contents.channels`; text gives float64
    start_s: float | None = None  # own time of the first sample, as after a gap
    times_s: NDArray[np.float64] | None = None  # own time of every sample


@dataclass(kw_only=True)
class Contents:
    """One file. `blocks` is lazy and read once; while it runs, a reader may still add to its lists."""

    format: str
    device: str = ""  # a serial number; one device's files are parts of one recording, whatever the pauses
    start_time: datetime | None = None  # wall clock at own time 0
    may_be_clock: bool = False  # times written like 00:00:05 were read as elapsed, but may be times of day
    channels: Sequence[ChannelHeader] = ()
    blocks: Iterable[Block] = ()
    events: list[Segment] | None = None  # on the file's own clock; None where the file holds no track
    parts: Sequence[str] = ()  # what `ReadOptions.part` could choose instead
    media: Sequence[str] = ()  # the video files that the events were scored on, in the order of play
    media_firsts_s: Mapping[str, float] = field(
        default_factory=dict
    )  # the time of an event in each, if known
    events_on_wall_clock: bool = False  # written as clock times, so that a clock change moves them
    clock_changes: list[ClockChange] = field(default_factory=list)  # seen in the samples' timestamps


@dataclass(frozen=True, kw_only=True)
class Reader:
    name: str
    # Given the path and its first HEAD_BYTES (after gunzip). It is asked about every file, so it is
    # quick, imports nothing heavy and never raises.
    recognises: Callable[[Path, bytes], bool]
    read: Callable[[Path, ReadOptions, Progress], Contents]
    # Readers are asked lowest first: 0 for a signature, 50 for a logger's text header, 90 for any table.
    order: int = 50
