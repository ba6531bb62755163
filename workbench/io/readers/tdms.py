"""National Instruments TDMS, through npTDMS."""

import io
import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import UTC
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.io.readers.binary import BLOCK_BYTES, TimeVector, chosen_part, rate_or_ask, require_unpacked
from workbench.io.readers.contract import Block, ChannelHeader, Contents, Reader, ReadOptions
from workbench.model.channel import Role
from workbench.model.errors import InputError
from workbench.model.progress import Progress

_EARLIEST = np.datetime64("1972-01-01")  # LabVIEW writes 1904 for a start that nobody set


@dataclass
class _Lane:
    """One TDMS channel on its way into blocks."""

    channel: Any
    header: ChannelHeader
    integers: np.dtype[Any] | None  # where the file holds integers with a straight-line scaling
    start_s: float | None = 0.0  # until its first block has said so
    clock: Any = None  # the channel that holds its times, where it is no waveform
    vector: TimeVector | None = None
    position: int = 0
    waiting: list[NDArray[Any]] = field(default_factory=list)
    waiting_times: list[NDArray[Any]] = field(default_factory=list)


class _File(io.BufferedReader):
    """A damaged length must not reserve more memory than the file could fill."""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))
        self._size = path.stat().st_size

    def read(self, size: int | None = -1, /) -> bytes:
        return super().read(size and min(size, self._size))


def _recognises(path: Path, head: bytes) -> bool:
    return head.startswith((b"TDSm", b"TDSh"))


def _open(file: Any) -> Any:
    from nptdms import TdmsFile, log

    log.log_manager.set_level(logging.CRITICAL)
    return TdmsFile.open(file)


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    require_unpacked(path)
    with _File(path) as file:
        if file.read(4) == b"TDSh":
            raise InputError(f"{path} is only the index of a TDMS file. Choose the .tdms file beside it.")
        file.seek(0)
        tdms = _open(file)
        groups = {group.name: group for group in tdms.groups()}
        chosen = [chosen_part(path, options.part, list(groups), "group")] if options.part else list(groups)
        lanes = [lane for name in chosen for lane in _lanes(path, groups[name], options, progress)]
        if not lanes:
            raise InputError(f"{path} holds no channel of numbers; it may be cut off. Copy it again.")
        if tdms.file_status.incomplete_final_segment:
            progress.warn(f"{path.name} is cut off. Read the samples that are whole.")
    starts = [_start(lane) for lane in lanes]
    zero = min((start for start in starts if start is not None), default=None)
    for lane, start in zip(lanes, starts, strict=True):
        if start is not None:
            lane.start_s = float((start - zero) / np.timedelta64(1, "s"))
    return Contents(
        format="TDMS",
        start_time=None if zero is None else zero.astype("M8[us]").item().replace(tzinfo=UTC),
        channels=_number_channels(lanes),
        blocks=_blocks(path, lanes, progress),
        parts=list(groups),
    )


def _lanes(path: Path, group: Any, options: ReadOptions, progress: Progress) -> Iterator[_Lane]:
    channels = [each for each in group.channels() if len(each) and each.dtype.kind in "biufM"]
    if sum(map(len, channels)) > 8 * path.stat().st_size:
        raise ValueError("it counts more samples than it has room for")
    clocks = {}
    for each in channels:
        if each.dtype.kind == "M" or TimeVector.is_named(each.name):
            unit = str(each.properties.get("unit_string", ""))
            if vector := TimeVector.of(path, each.name, unit, each[:1000], options, progress):
                clocks[each.path] = each, vector
    clock, vector = None, None
    for channel in channels:
        if channel.path in clocks:
            clock, vector = clocks[channel.path]  # it times the channels that follow it
        elif channel.dtype.kind != "M":
            lane = _lane(channel, preview=bool(group.properties.get("DecimationLevel")))
            fitting = [(each, its) for each, its in clocks.values() if len(each) == len(channel)]
            timed_by = (clock, vector) if clock is not None else next(iter(fitting or clocks.values()), None)
            # An increment of exactly 1 is also what LabVIEW writes when it was told none.
            if timed_by and lane.header.rate_hz in (None, 1.0):
                lane.clock, lane.vector = timed_by
                lane.header = replace(lane.header, rate_hz=None)
            elif lane.header.rate_hz is None or (lane.header.rate_hz == 1.0 and options.rate_hz):
                lane.header = replace(lane.header, rate_hz=rate_or_ask(path, options.rate_hz))
            yield lane


def _lane(channel: Any, preview: bool) -> _Lane:
    stated = channel.properties
    step = stated.get("wf_increment")
    step_s = float(step or 0) * {"ms": 1e-3, "us": 1e-6, "µs": 1e-6}.get(stated.get("wf_xunit_string"), 1)
    scale, offset, integers = _straight_scaling(channel)
    header = ChannelHeader(
        name=channel.name,
        unit=str(stated.get("unit_string") or stated.get("NI_UnitDescription") or ""),
        rate_hz=float(f"{1 / step_s:.12g}") if 0 < step_s < math.inf else None,
        scale=scale,
        offset=offset,
        role=Role.OTHER if preview else None,
    )
    return _Lane(channel, header, integers)


def _straight_scaling(channel: Any) -> tuple[float, float, np.dtype[Any] | None]:
    stated = channel.properties
    steps = [key.removesuffix("Scale_Type") for key in stated if key.endswith("]_Scale_Type")]
    if len(steps) == 1 and stated[f"{steps[0]}Scale_Type"] == "Linear":
        scale, offset = (float(stated[f"{steps[0]}Linear_{name}"]) for name in ("Slope", "Y_Intercept"))
        raw = channel.read_data(0, 64, scaled=False)
        raw = next(iter(raw.values())) if isinstance(raw, dict) else raw
        if scale and raw.dtype.kind in "iu" and np.array_equal(raw * scale + offset, channel[:64]):
            return scale, offset, raw.dtype
    return 1.0, 0.0, None


def _start(lane: _Lane) -> Any:
    if lane.vector:
        start = lane.vector.start_time
        return start and np.datetime64(start.replace(tzinfo=None), "us")
    start = lane.channel.properties.get("wf_start_time")
    if not (isinstance(start, np.datetime64) and start > _EARLIEST):
        return None
    offset_s = float(lane.channel.properties.get("wf_start_offset", 0))
    return start + np.timedelta64(round(offset_s * 1e6), "us")


def _number_channels(lanes: list[_Lane]) -> list[ChannelHeader]:
    """A logger that starts a new group at each interval continues the same channels."""
    headers: list[ChannelHeader] = []
    open_ends: dict[ChannelHeader, tuple[int, float]] = {}
    for lane in lanes:
        position, end_s = open_ends.get(lane.header, (0, math.inf))
        rate_hz, start_s = lane.header.rate_hz, lane.start_s or 0.0
        if not (rate_hz and start_s >= end_s - 1 / rate_hz and start_s > 0):
            position = len(headers)
            headers.append(lane.header)
        lane.position = position
        open_ends[lane.header] = position, start_s + len(lane.channel) / rate_hz if rate_hz else math.inf
    return headers


def _blocks(path: Path, lanes: list[_Lane], progress: Progress) -> Iterator[Block]:
    n_read = n_waiting = 0
    n_values = sum(len(lane.channel) for lane in lanes)
    with _File(path) as file:
        for chunk in _open(file).data_chunks():
            for lane in lanes:
                group = chunk[lane.channel.group_name]
                if len(values := group[lane.channel.name]):
                    lane.waiting.append(values[:])
                    n_waiting += len(values)
                if lane.clock is not None and len(times := group[lane.clock.name]):
                    lane.waiting_times.append(times[:])
            progress.update((n_read + n_waiting) / n_values)
            if n_waiting >= BLOCK_BYTES // 8:
                yield from _drained(lanes)
                n_read, n_waiting = n_read + n_waiting, 0
    yield from _drained(lanes)


def _drained(lanes: list[_Lane]) -> Iterator[Block]:
    for lane in lanes:
        if not lane.waiting or (lane.vector and not lane.waiting_times):
            continue
        values, lane.waiting = np.concatenate(lane.waiting), []
        times_s = None
        if lane.vector:
            times = np.concatenate(lane.waiting_times)
            n_timed = min(len(times), len(values))
            values, lane.waiting, lane.waiting_times = values[:n_timed], [values[n_timed:]], [times[n_timed:]]
            times_s = lane.vector.own_s(times[:n_timed]) + (lane.start_s or 0.0)
        if lane.integers is not None:
            values = np.rint((values - lane.header.offset) / lane.header.scale).astype(lane.integers)
        yield Block(values={lane.position: values}, start_s=lane.start_s, times_s=times_s)
        if not lane.vector:
            lane.start_s = None


READER = Reader(name="TDMS", recognises=_recognises, read=_read, order=0)
