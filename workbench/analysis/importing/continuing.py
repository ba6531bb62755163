"""Whether files added to a session are another part of a recording that it already holds."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from workbench.analysis.importing.anchors import elapsed_s
from workbench.analysis.importing.files import OpenFile, natural_order, stem_of
from workbench.analysis.importing.joining import LONGEST_PAUSE_S, STAMP_SLACK_S, is_numbered_part
from workbench.model.channel import Channel
from workbench.model.document import Document
from workbench.model.intervals import Spans, intersect, total_s, union
from workbench.model.source import Source

_SAME_RATE = 1e-3  # rates that were measured from timestamps differ this much between parts


@dataclass(frozen=True, kw_only=True)
class Continuation:
    earlier: Source
    names: dict[str, str]  # each new channel's name, and that of the channel which it continues
    shift_s: float  # from the new part's own time to the earlier source's
    by_name: bool = False  # nothing but the names says so


def continuation(file: OpenFile, source: Source, document: Document) -> Continuation | None:
    """`source` has just been made from `file` and the parts that came with it."""
    added = _channels_of(document, source)
    for earlier in reversed(list(document.sources.values())):
        kept = _channels_of(document, earlier)
        if earlier.id == source.id or earlier.format.split("+")[0] != source.format.split("+")[0]:
            continue
        if len(kept) != len(added) or len(added) != len(file.channels):
            continue
        # An audio file's channels are named after it.
        names = [
            header.name.replace(file.stem, stem_of(Path(earlier.name))) for header in file.channels.values()
        ]
        alike = all(
            name == old.name
            and (old.unit, old.grid) == (new.unit, new.grid)
            and math.isclose(old.rate_hz, new.rate_hz, rel_tol=_SAME_RATE)
            for name, old, new in zip(names, kept, added, strict=True)
        )
        if alike and (found := _shift_s(file, source, earlier, _recorded(kept), _recorded(added))):
            pairs = {new.name: old.name for old, new in zip(kept, added, strict=True)}
            return Continuation(earlier=earlier, names=pairs, shift_s=found[0], by_name=found[1])
    return None


def _channels_of(document: Document, source: Source) -> list[Channel]:
    return [channel for channel in document.channels.values() if channel.source_id == source.id]


def _recorded(channels: list[Channel]) -> Spans:
    return union([span for channel in channels for span in channel.recorded_s])


def _shift_s(
    file: OpenFile, source: Source, earlier: Source, kept: Spans, added: Spans
) -> tuple[float, bool] | None:
    if not (len(kept) and len(added)):
        return None
    dated = earlier.start_time and source.start_time
    stated_s: tuple[float, ...] = (0.0,)
    if earlier.start_time and source.start_time:
        stated_s = elapsed_s(earlier.start_time, source.start_time, file.options.zone, earlier.clock_changes)
    abutting_s = float(kept[-1, 1] - added[0, 0])
    slack_s = min(STAMP_SLACK_S, total_s(kept) / 2)
    for shift_s in stated_s:
        pause_s = shift_s - abutting_s
        # Headers give start times to the second.
        if -slack_s <= pause_s < (0.999 if dated else 0):
            return abutting_s, False
        apart_s = np.abs(kept.ravel()[:, None] - (added[[0, -1], [0, 1]] + shift_s)).min()
        whole = (added[0, 0] + shift_s, added[-1, 1] + shift_s)
        if total_s(intersect(kept, whole)) < 1e-6 and apart_s <= LONGEST_PAUSE_S:
            return shift_s, False
    last = Path((earlier.parts or (earlier.name,))[-1])
    is_next = (
        not dated
        and is_numbered_part(file)
        and re.sub(r"\d+", "#", stem_of(last)) == file.series
        and natural_order(file.path) > natural_order(last)
    )
    return (abutting_s, not file.options.join) if file.options.join or is_next else None
