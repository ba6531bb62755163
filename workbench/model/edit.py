"""Reversible changes to a document.

A change only states new values. Its inverse is read off the document that it is applied to, so undo,
the journal and the history all come from the same six kinds of change.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import TypeVar

import numpy as np

from workbench.model.channel import Role
from workbench.model.document import Document
from workbench.model.records import PutSetting
from workbench.model.segments import Segments
from workbench.model.signal import Series
from workbench.model.source import Source
from workbench.model.track import Track

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


def _put(items: Mapping[_Key, _Value], key: _Key, value: _Value | None) -> dict[_Key, _Value]:
    if value is None:
        return {other: item for other, item in items.items() if other != key}
    return {**items, key: value}


@dataclass(frozen=True)
class PutSource:
    source: Source

    def apply(self, document: Document) -> Document:
        return replace(document, sources=_put(document.sources, self.source.id, self.source))

    def inverse(self, document: Document) -> "PutSource":
        return PutSource(document.sources[self.source.id])


@dataclass(frozen=True)
class PutRole:
    channel: str
    role: Role

    def apply(self, document: Document) -> Document:
        channel = replace(document.channel(self.channel), role=self.role)
        return replace(document, channels=_put(document.channels, self.channel, channel))

    def inverse(self, document: Document) -> "PutRole":
        return PutRole(self.channel, document.channel(self.channel).role)


@dataclass(frozen=True)
class PutTrack:
    name: str
    track: Track | None  # None removes it

    def apply(self, document: Document) -> Document:
        tracks = _put(document.tracks, self.name, self.track)
        # Oldest first, so that a track brought back by undo returns to its place.
        ordered = sorted(tracks.items(), key=lambda item: datetime.fromisoformat(item[1].created))
        return replace(document, tracks=dict(ordered))

    def inverse(self, document: Document) -> "PutTrack":
        return PutTrack(self.name, document.tracks.get(self.name))


@dataclass(frozen=True)
class PutSegments:
    track: str
    put: Segments = field(default_factory=Segments.of)
    remove: tuple[int, ...] = ()

    def apply(self, document: Document) -> Document:
        track = document.track(self.track)
        track = replace(track, segments=track.segments.changed(self.put, self.remove))
        return replace(document, tracks=_put(document.tracks, self.track, track))

    def inverse(self, document: Document) -> "PutSegments":
        before = document.track(self.track).segments
        put_ids = self.put.columns["id"]
        touched = before.where(np.isin(before.columns["id"], np.r_[put_ids, np.array(self.remove, np.int64)]))
        added = put_ids[~np.isin(put_ids, touched.columns["id"])]
        return PutSegments(self.track, touched, tuple(added.tolist()))


@dataclass(frozen=True)
class PutSeries:
    name: str
    series: Series | None  # None removes it

    def apply(self, document: Document) -> Document:
        return replace(document, series=_put(document.series, self.name, self.series))

    def inverse(self, document: Document) -> "PutSeries":
        return PutSeries(self.name, document.series.get(self.name))


Change = PutSource | PutRole | PutTrack | PutSegments | PutSeries | PutSetting


@dataclass(frozen=True)
class Edit:
    """One undoable step."""

    action: str  # as it reads after "Undo", such as "Accept segment"
    changes: tuple[Change, ...]
    final: bool = False  # undo stops here, as at a sign-off
    passive: bool = False  # the program's own note, such as what was watched: undo passes over it

    def apply(self, document: Document) -> tuple[Document, "Edit"]:
        """The changed document, and the edit that takes it back."""
        inverses: list[Change] = []
        for change in self.changes:
            inverses.append(change.inverse(document))
            document = change.apply(document)
        return document, Edit(self.action, tuple(reversed(inverses)))
