"""What a signature covers. The session checks every change against it, whatever made the change."""

from collections.abc import Iterator

import numpy as np

from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.guided import answers_setting, plan_setting
from workbench.model.period import measured_spans
from workbench.model.track import Run, Track


def check_signatures(before: Document, after: Document) -> None:
    """Refuse a change to anything that a signed track's figures depend on."""
    for track in before.tracks.values():
        now = after.tracks.get(track.name)
        reopened = now is not None and not now.signed_by
        if track.signed_by and not reopened and (what := next(_changes(before, after, track), "")):
            raise InputError(
                f"That would change {what}, and '{track.name}' was signed off by {track.signed_by}. "
                "Reopen it to make changes."
            )


def _changes(before: Document, after: Document, track: Track) -> Iterator[str]:
    for source_id in _sources_behind(before, track):
        if before.clock(source_id) != after.clock(source_id):
            yield f"the sync of {before.sources[source_id].name}"
    now = after.tracks.get(track.name)
    if now is None or (now is not track and now.segments != track.segments):
        yield "the scoring"
    if track.topic != "scratch":
        return
    if not np.array_equal(measured_spans(before, track), measured_spans(after, track)):
        yield "the measured period"
    if any(setting(track.name).changed(before, after) for setting in (plan_setting, answers_setting)):
        yield "the guided review"


def _sources_behind(document: Document, track: Track) -> set[int]:
    """Its own, those that it was found in, the videos that it was judged by, and its reference's."""
    read = (document.channels.get(name) for name in Run.of(track).channels)
    sources = {track.source_id, *(channel.source_id for channel in read if channel)}
    if track.topic == "scratch":
        sources |= {source.id for source in document.videos}
        sources.add(document.reference.source_id if document.reference else None)
    return {source_id for source_id in sources if source_id is not None}
