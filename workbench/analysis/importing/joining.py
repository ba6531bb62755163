"""Tells which files are consecutive parts of one recording."""

import math
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from workbench.analysis.importing.anchors import elapsed_s, is_dated
from workbench.analysis.importing.files import OpenFile, natural_order
from workbench.io.text.stamps import NO_DATE
from workbench.model.channel import LEG_ROLES
from workbench.model.document import Document
from workbench.model.progress import SILENT
from workbench.model.source import ClockChange

LONGEST_PAUSE_S = 12 * 3600.0
STAMP_SLACK_S = 2.0  # headers give start times to the second
_PART_NUMBER = re.compile(r"(?:(?:^|[^a-z])(?:part|pt|seg|segment|chunk|vol)[-_ ]?\d+|(?<!\d)0\d{2,})$", re.I)


@dataclass(frozen=True)
class Part:
    file: OpenFile
    first_s: float = 0.0  # own time of its first sample
    at_least_s: float = 0.0  # how long it is known to last before it has been read


@dataclass(frozen=True)
class Joint:
    part: Part
    shift_s: float | None  # from its own time to the recording's; None: straight after the last sample
    by_name: bool = False  # nothing but the names says so


def families(files: Iterable[OpenFile], join: bool | None) -> list[list[Part]]:
    """Files with the same format and channels, each family in time order."""
    grouped: dict[Hashable, list[OpenFile]] = {}
    for file in files:
        grouped.setdefault(file.path if join is False else _layout(file), []).append(file)
    return [_in_order(group) if len(group) > 1 else [Part(group[0])] for group in grouped.values()]


def next_part(
    head: Part,
    last: Joint,
    reached_s: float,
    waiting: Iterable[Part],
    join: bool | None,
    changes: Sequence[ClockChange],
) -> Joint | None:
    """The first of `waiting` to continue a recording that began with `head` and has got to `reached_s`."""
    began_s = reached_s if last.shift_s is None else last.shift_s + last.part.first_s
    if last.shift_s is None and (stated_s := _stated_shifts_s(head, last.part, changes)[0]) > 0:
        began_s = min(stated_s + last.part.first_s, reached_s)  # it was only moved up to the part before
    for part in sorted(waiting, key=lambda part: part.file.series != head.file.series):
        # In the hour that comes twice, a part cannot have begun while the one before it still ran.
        *earlier_s, latest_s = _stated_shifts_s(head, part, changes)
        shift_s = next((s for s in earlier_s if s + part.first_s >= reached_s - STAMP_SLACK_S), latest_s)
        begins_s = shift_s + part.first_s
        slack_s = min(STAMP_SLACK_S, (reached_s - began_s) / 2)
        longest_s = math.inf if part.file.contents.device else LONGEST_PAUSE_S
        if begins_s > began_s and -slack_s <= begins_s - reached_s <= longest_s:
            start = part.file.contents.start_time
            to_the_second = start is not None and not start.microsecond and not part.first_s
            return Joint(part, None if to_the_second and begins_s - reached_s < 0.999 else shift_s)
        restarts = not shift_s and begins_s < reached_s
        # Equal start times mean two devices at once, unless the names say 'part'.
        if join or (restarts and _named_as_parts(last.part.file, part.file)):
            return Joint(part, None, by_name=not join)
    return None


def follows_on(document: Document, source_id: int, other_id: int) -> bool:
    """Whether one of two stored recordings starts where, or a pause after, the other ends."""

    def span_s(wanted: int) -> tuple[float, float]:
        channel = next(each for each in document.channels.values() if each.source_id == wanted)
        to_session = document.clock(wanted).to_session
        return to_session(channel.recorded_s[0][0]), to_session(channel.recorded_s[-1][1])

    earlier, later = sorted(map(span_s, (source_id, other_id)))
    return later[0] > earlier[0] and -STAMP_SLACK_S <= later[0] - earlier[1] <= LONGEST_PAUSE_S


def is_numbered_part(file: OpenFile) -> bool:
    return bool(_PART_NUMBER.search(file.stem))


def skips_a_number(one: OpenFile, other: OpenFile) -> bool:
    """As from 'part2' to 'part4'."""
    numbers = [int(found[0]) for file in (one, other) if (found := re.search(r"\d+$", file.stem))]
    return len(numbers) == 2 and numbers[1] > numbers[0] + 1


def _layout(file: OpenFile) -> Hashable:
    def describe(position: int) -> Hashable:
        header = file.channels[position]
        # An audio file's channels are named after it.
        name = header.name.replace(file.stem, file.series)
        coding = header.missing is not None and (header.missing, header.scale, header.offset)
        return position, name, header.unit, header.rate_hz, header.grid, coding

    return file.contents.format.split("+")[0], file.contents.device, tuple(map(describe, file.channels))


def _in_order(files: list[OpenFile]) -> list[Part]:
    if any(file.contents.start_time and not is_dated(file.contents.start_time) for file in files):
        for file in files:  # among parts that give the time of day, 00:00:00 is midnight
            if file.contents.may_be_clock:
                file.contents.start_time = file.contents.start_time or NO_DATE
    named_first, *others = parts = [_peeked(file) for file in files]

    def begins_s(part: Part) -> float:
        return _stated_shifts_s(named_first, part)[0] + part.first_s

    if len({file.series for file in files}) == 1:
        parts.sort(key=lambda part: natural_order(part.file.path))
    earliest, *_ = parts = sorted(parts, key=begins_s)
    # Of devices that ran at the same time, the one named first gives the session its clock.
    if 0 < begins_s(named_first) - begins_s(earliest) < earliest.at_least_s - STAMP_SLACK_S:
        return [named_first, *sorted(others, key=begins_s)]
    return parts


def _stated_shifts_s(head: Part, part: Part, changes: Sequence[ClockChange] = ()) -> tuple[float, ...]:
    starts = head.file.contents.start_time, part.file.contents.start_time
    return (
        elapsed_s(starts[0], starts[1], head.file.options.zone, changes)
        if starts[0] and starts[1]
        else (0.0,)
    )


def _peeked(file: OpenFile) -> Part:
    for block in file.options.read_file(file.path, file.options.read_options(file.path), SILENT).blocks:
        position, values = next(iter(block.values.items()))
        if block.times_s is None:
            rate_hz = file.contents.channels[position].rate_hz
            return Part(file, block.start_s or 0.0, len(values) / rate_hz if rate_hz else 0.0)
        if len(values):
            return Part(file, float(block.times_s[0]), float(block.times_s[-1] - block.times_s[0]))
    return Part(file)


def _named_as_parts(one: OpenFile, other: OpenFile) -> bool:
    if one.stem == other.stem or re.sub(r"\d+$", "", one.stem) != re.sub(r"\d+$", "", other.stem):
        return False
    # A bed has only one leg at each corner, so two such files cannot have run side by side.
    return is_numbered_part(other) or any(each.role in LEG_ROLES for each in one.channels.values())
