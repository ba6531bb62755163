"""Edits in words: who changed what, when, from what, to what."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from workbench.model import viewing
from workbench.model.document import WORKED_ON
from workbench.model.edit import Change, Edit, PutRole, PutSegments, PutSetting, PutSource, PutTrack
from workbench.model.segments import Provenance, Segment, Status

CUT_SHORT = "…"  # ends a setting too long to keep whole


class HistoryRow(NamedTuple):
    time: str
    who: str
    action: str
    subject: str  # the track, file, channel or setting
    segment_id: int | None
    before: str
    after: str


@dataclass(frozen=True)
class Done:
    """An applied edit. It is put into words only when read, so that editing stays quick."""

    time: str
    who: str
    edit: Edit
    inverse: Edit

    def rows(self) -> Iterator[HistoryRow]:
        for after, before in zip(self.edit.changes, reversed(self.inverse.changes), strict=True):
            for cells in _differences(before, after):
                yield HistoryRow(self.time, self.who, self.edit.action, *cells)


def _differences(before: Change, after: Change) -> Iterator[tuple[str, int | None, str, str]]:
    if isinstance(before, PutSegments) and isinstance(after, PutSegments):
        old, new = ({s.id: _segment_words(s) for s in change.put} for change in (before, after))
        for segment_id in old | new:
            yield after.track, segment_id, old.get(segment_id, ""), new.get(segment_id, "")
    elif subject := _subject(after):
        yield subject, None, _words(before), _words(after)


def _subject(change: Change) -> str:
    match change:
        case PutSource(source):
            return source.name
        case PutRole(name) | PutTrack(name):
            return name
        case PutSetting(key, value) if key.startswith(viewing.KEY):
            return key if value is None else ""  # it grows every few seconds
        case PutSetting(key) if key != WORKED_ON.key:
            return key
    return ""


def _words(change: Change) -> str:
    match change:
        case PutSource(source):
            linked = f"; {source.video.path}" if source.video else ""
            linked += "; sync confirmed" * (source.synced == "confirmed")
            return f"offset {source.clock.offset_s:.3f} s; drift {source.clock.drift_ppm:.1f} ppm{linked}"
        case PutRole(_, role):
            return role.value
        case PutTrack(_, track) if track:
            signed = f"; signed off by {track.signed_by}" if track.signed_by else ""
            return f"{track.origin} track; {len(track.segments)} segments{'; blind' * track.blind}{signed}"
        case PutSetting(_, value) if value is not None:
            text = json.dumps(value, ensure_ascii=False)
            return text if len(text) <= 500 else text[:500] + CUT_SHORT
    return ""


def _segment_words(segment: Segment) -> str:
    extras = {"site": segment.site, "flag": segment.flag, "note": segment.note} | dict(segment.measurements)
    parts = [f"{segment.start_s:.3f} to {segment.end_s:.3f} s", segment.label, segment.status.value]
    parts += ["in bulk"] * (segment.provenance == Provenance.BULK and segment.status != Status.PROPOSED)
    return "; ".join(parts + [f"{name}: {value}" for name, value in extras.items() if value != ""])
