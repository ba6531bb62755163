"""How much of the video a blind scorer saw. Time never reached is unknown, not free of scratching."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from workbench.model.document import Document
from workbench.model.edit import Edit
from workbench.model.intervals import Spans, as_spans, covered_s, intersect, subtract, total_s, union
from workbench.model.records import Setting
from workbench.model.timetext import length_text
from workbench.model.track import Run, Track

KEY = "viewing:"  # followed by the track's name
_UNREAD_S = 60.0  # less is a sensor that was started a little late; more, a part that was added since
_BRIDGE_S = 0.5  # too short to hide a bout; a stutter of playback leaves such holes

ByVideo = dict[int, tuple[tuple[float, float], ...]]  # by source id and on its own clock, so syncing moves it


@dataclass(frozen=True, kw_only=True)
class Viewing:
    """A track without this record counts as watched whole."""

    watched: ByVideo = field(default_factory=dict)
    skipped: ByVideo = field(default_factory=dict)  # as still, by the video alone


class Coverage(NamedTuple):
    """On the session clock; no two overlap."""

    watched: Spans
    skipped: Spans
    unreached: Spans

    def words(self) -> str:
        lengths = (length_text(total_s(spans)) for spans in self)
        return "{} watched, {} skipped as still, {} never reached".format(*lengths)


def viewing_setting(track: str) -> Setting[Viewing]:
    return Setting(KEY + track, Viewing)


def widened(kept: ByVideo, more: Mapping[int, Spans]) -> ByVideo:
    joined = {key: union(np.r_[as_spans(kept.get(key, ())), spans]).round(2) for key, spans in more.items()}
    return kept | {key: tuple((start, end) for start, end in spans.tolist()) for key, spans in joined.items()}


def record_viewing(track: str, viewing: Viewing) -> Edit:
    return Edit("Watch the video", (viewing_setting(track).put(viewing),), passive=True)


def count_as_watched(track: str) -> Edit:
    """For a scorer who saw the whole night in a way that the program could not follow."""
    return Edit("Count the whole night as watched", (viewing_setting(track).put(None),), final=True)


def coverage_of(document: Document, track: Track, viewing: Viewing | None = None) -> Coverage | None:
    """None for a track that counts as watched whole. A bout that was seen in part counts as seen."""
    viewing = viewing or viewing_setting(track.name).get(document)
    if viewing is None:
        return None
    watched, skipped = _placed(document, viewing.watched), _placed(document, viewing.skipped)
    marked = track.segments.spans
    seen = marked[covered_s(marked + np.array([-_BRIDGE_S, _BRIDGE_S]), watched) > 0]
    reached = union(np.r_[watched, skipped, seen], bridge_s=_BRIDGE_S)
    skipped = subtract(skipped, np.r_[watched, seen])
    return Coverage(subtract(reached, skipped), skipped, subtract(document.filmed, reached))


def scored_within(document: Document, spans: Spans, *tracks: Track | None) -> Spans:
    """The part of `spans` about which every one of the tracks has something to say."""
    for track in tracks:
        if track and (coverage := coverage_of(document, track)):
            spans = intersect(spans, np.r_[coverage.watched, coverage.skipped])
        elif track and track.origin == "detector" and (score := document.series.get(Run.of(track).score)):
            read = intersect(spans, (score.start_s, score.start_s + len(score.values) / score.rate_hz))
            spans = read if total_s(spans) - total_s(read) > _UNREAD_S else spans
    return spans


def shared_viewing(document: Document, first: Track, second: Track) -> Viewing | None:
    """For a consensus: what both scorers reached, counted as skipped where either skipped it."""
    known = [(track, found) for track in (first, second) if (found := coverage_of(document, track))]
    if not known:
        return None
    both = scored_within(document, document.filmed, first, second)
    skipped = intersect(both, np.concatenate([found.skipped for _, found in known]))
    viewing = viewing_setting(known[0][0].name).get(document) or Viewing()
    videos = [each for each in document.videos if each.id in viewing.watched | viewing.skipped]

    def by_video(spans: Spans) -> ByVideo:
        own = {each.id: intersect(each.clock.to_own(spans), (0, each.filmed_s)) for each in videos}
        return widened({}, own)

    return Viewing(watched=by_video(subtract(both, skipped)), skipped=by_video(skipped))


def _placed(document: Document, by_video: ByVideo) -> Spans:
    spans = (document.clock(key).to_session(as_spans(own)) for key, own in by_video.items())
    return union(np.concatenate([as_spans([]), *spans]))
