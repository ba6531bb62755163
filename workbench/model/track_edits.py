"""Edits to whole tracks and to the clocks that they follow."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from workbench.model import guided, viewing
from workbench.model.document import REFERENCE, RESULT, WORKED_ON, Document, free_name
from workbench.model.edit import Change, Edit, PutSeries, PutSetting, PutSource, PutTrack
from workbench.model.errors import InputError
from workbench.model.intervals import as_spans, within
from workbench.model.source import Clock, Synced
from workbench.model.track import ConsensusRun, Run, Topic, Track, now


def unlocked(document: Document, name: str) -> Track:
    track = document.track(name)
    if track.signed_by:
        raise InputError(f"Track '{name}' was signed off by {track.signed_by}. Reopen it to make changes.")
    return track


def add_track(document: Document, track: Track) -> Edit:
    _check_new_name(document, track.name)
    return Edit("Add track", (PutTrack(track.name, track),))


def name_for_run(document: Document, wanted: str, topic: Topic | None = None) -> str:
    """Where a detector run goes: over an earlier run that nobody has touched, else into a new track.

    With a `topic`, it never goes over a run about something else.
    """
    protected = [
        name
        for name, track in document.tracks.items()
        if track.origin != "detector" or track.signed_by or name in document.worked_on
    ]
    name = free_name(wanted, protected)
    if topic and name in document.tracks and document.tracks[name].topic != topic:
        return free_name(name, document.tracks)
    return name


def delete_track(document: Document, name: str) -> Edit:
    unlocked(document, name)
    score = Run.of(document.track(name)).score
    lanes = [PutSeries(score, None)] if score in document.series else []
    return Edit("Delete track", (PutTrack(name, None), *lanes, *_follow_name(document, name, None)))


def rename_track(document: Document, name: str, new_name: str) -> Edit:
    _check_new_name(document, new_name)
    renamed = PutTrack(new_name, replace(unlocked(document, name), name=new_name))
    return Edit("Rename track", (PutTrack(name, None), renamed, *_follow_name(document, name, new_name)))


def choose_special(document: Document, result: str | None, reference: str | None) -> Edit:
    """None leaves the choice to the default rule; a reference of "" means that there is none."""
    for name in filter(None, (result, reference)):
        if document.track(name).topic != "scratch":
            raise InputError(f"Track '{name}' is not about scratching. Choose another.")
    return Edit("Choose result and reference", (RESULT.put(result), REFERENCE.put(reference)))


def sign_off(document: Document, name: str, signer: str) -> Edit:
    if not signer.strip():
        raise InputError("A sign-off needs the name of the person who signs.")
    signed = replace(unlocked(document, name), signed_by=signer.strip(), signed_at=now())
    # A signed result stays the result, whichever track somebody touches next.
    by_default = RESULT.get(document) != name and document.result is document.track(name)
    kept = [RESULT.put(name)] if by_default else []
    return Edit("Sign off", (*kept, PutTrack(name, signed)), final=True)


def reopen(document: Document, name: str) -> Edit:
    if not document.track(name).signed_by:
        raise InputError(f"Track '{name}' is not signed off, so there is nothing to reopen.")
    track = replace(document.track(name), signed_by="", signed_at="")
    return Edit("Reopen signed track", (PutTrack(name, track),), final=True)


def set_clocks(document: Document, clocks: Mapping[int, Clock], synced: Synced = "by hand") -> Edit:
    """Give sources new clocks. The tracks and lanes made on each source move with it."""
    changes: list[Change] = [
        PutSource(replace(document.sources[key], clock=clock, synced=synced)) for key, clock in clocks.items()
    ]
    for track in document.tracks.values():
        owners, spans = _scored_on(document, track), track.segments.spans.copy()
        for key in clocks.keys() & set(owners.tolist()):
            spans[owners == key] = clocks[key].to_session(document.clock(key).to_own(spans[owners == key]))
        if not np.array_equal(spans, track.segments.spans):
            moved = track.segments.with_columns(start_s=spans[:, 0], end_s=spans[:, 1])
            changes.append(PutTrack(track.name, replace(track, segments=moved)))
    for series in document.series.values():
        if series.source_id is not None and series.source_id in clocks:
            old, new = document.clock(series.source_id), clocks[series.source_id]
            start_s = new.to_session(old.to_own(series.start_s))
            rate_hz = series.rate_hz * old.stretch / new.stretch
            changes.append(PutSeries(series.name, replace(series, start_s=start_s, rate_hz=rate_hz)))
    return Edit("Change sync", tuple(changes))


def _scored_on(document: Document, track: Track) -> NDArray[np.int64]:
    """The source that each segment moves with, or -1.

    In a track made on video that is the file in which it was watched, else its camera's part beneath it.
    """
    spans = track.segments.spans
    owners = np.full(len(spans), -1 if track.source_id is None else track.source_id)
    own = next((each for each in document.videos if each.id == track.source_id), None)
    record = viewing.viewing_setting(track.name).get(document) or viewing.Viewing()
    camera = own.video.camera if own and own.video else None
    parts = [each for each in document.videos if each.video and each.video.camera == camera]
    # Later claims win: the track's own file over other parts, and what was watched over both.
    claims = [(each, as_spans((0, each.filmed_s))) for each in sorted(parts, key=lambda each: each is own)]
    watched = [each for each in document.videos if each.id in record.watched]
    claims += [(each, as_spans(record.watched[each.id])) for each in sorted(watched, key=parts.__contains__)]
    for source, own_s in claims:
        owners[within(spans.mean(axis=1), source.clock.to_session(own_s))] = source.id
    return owners


def _check_new_name(document: Document, name: str) -> None:
    if not name.strip():
        raise InputError("A track needs a name.")
    if name in document.tracks:
        raise InputError(f"There is already a track named '{name}'. Choose another name.")


def _follow_name(document: Document, name: str, new_name: str | None) -> Iterable[Change]:
    for setting in (RESULT, REFERENCE):
        if setting.get(document) == name:
            yield setting.put(new_name)
    for track in document.tracks.values():
        if track.is_consensus and new_name and name in (run := ConsensusRun.of(track)).tracks:
            run = replace(run, tracks=tuple(new_name if each == name else each for each in run.tracks))
            yield PutTrack(track.name, replace(track, run=run.stored()))
    for prefix in (guided.PLAN_KEY, guided.ANSWERS_KEY, viewing.KEY):
        if (kept := document.settings.get(prefix + name)) is not None:
            yield PutSetting(prefix + name, None)
            if new_name:
                yield PutSetting(prefix + new_name, kept)
    if name in document.worked_on:
        followed = [new_name if other == name else other for other in document.worked_on]
        yield WORKED_ON.put(tuple(filter(None, followed)))
