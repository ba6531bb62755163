"""What a person does to segments, each as one undoable edit."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.model.blind import Blind
from workbench.model.document import WORKED_ON, Document
from workbench.model.edit import Change, Edit, PutSegments, PutTrack
from workbench.model.errors import InputError
from workbench.model.segments import POSSIBLE_SCRATCH, SCRATCH, Provenance, Segment, Segments, Status, new_id
from workbench.model.timetext import length_text
from workbench.model.track import Track
from workbench.model.track_edits import unlocked

SHORTEST_S = 0.01
FARTHEST_MERGE_S = 60.0  # one slip of a key should not count minutes of rest as scratching


def accept(document: Document, track: str, segment: Segment) -> Edit:
    """Accepting a near miss makes it scratching."""
    label = SCRATCH if segment.label == POSSIBLE_SCRATCH else segment.label
    status = Status.EDITED if segment.status == Status.EDITED else Status.ACCEPTED
    accepted = decided(replace(segment, label=label), status)
    pieces = _other_pieces(document.track(track), segment) if label == SCRATCH else []
    if pieces:
        ends_s = [at_s for each in (segment, *pieces) for at_s in (each.start_s, each.end_s)]
        accepted = with_span(accepted, min(ends_s), max(ends_s))
    return segments_edit(document, "Accept segment", track, [accepted], [each.id for each in pieces])


def _other_pieces(track: Track, segment: Segment) -> list[Segment]:
    """A consensus offers a disputed bout in pieces. Those that are accepted make one bout again."""
    if not (track.is_consensus and segment.flag):
        return []
    near = track.segments.where(track.segments.touching(segment.start_s - 1e-6, segment.end_s + 1e-6))
    return [
        each for each in near.where(near.counted & near.flagged & ~near.undecided) if each.id != segment.id
    ]


def reject(document: Document, track: str, segment: Segment) -> Edit:
    return segments_edit(document, "Reject segment", track, [decided(segment, Status.REJECTED)])


def flag(document: Document, track: str, segment: Segment, reason: str) -> Edit:
    """A flag asks for another look, so an accepted segment becomes undecided again."""
    reasons = segment.flag if reason in segment.flag else "; ".join(filter(None, (segment.flag, reason)))
    status = Status.REJECTED if segment.status == Status.REJECTED else Status.PROPOSED
    return segments_edit(document, "Flag segment", track, [replace(segment, flag=reasons, status=status)])


def confident(segments: Segments, confidence: float, *, flagged_too: bool = False) -> Segments:
    """The undecided segments that `accept_confident` takes. Near misses are never among them."""
    wanted = segments.undecided & (segments.columns["confidence"] >= confidence)
    wanted &= segments.columns["label"] != POSSIBLE_SCRATCH
    return segments.where(wanted if flagged_too else wanted & ~segments.flagged)


def accept_confident(document: Document, track: str, confidence: float, *, flagged_too: bool = False) -> Edit:
    chosen = confident(document.track(track).segments, confidence, flagged_too=flagged_too)
    if not len(chosen):
        raise InputError(f"No undecided segment of '{track}' has a confidence of {confidence:g} or more.")
    accepted = chosen.with_columns(
        status=np.full(len(chosen), Status.ACCEPTED.value, object),
        provenance=np.full(len(chosen), Provenance.BULK.value, object),
    )
    return segments_edit(document, f"Accept {len(chosen)} confident segments", track, accepted)


def add(document: Document, track: str, segment: Segment) -> Edit:
    added = replace(segment, status=Status.ACCEPTED, provenance=Provenance.ADDED)
    return segments_edit(document, "Add segment", track, [added])


def delete(document: Document, track: str, segment: Segment) -> Edit:
    return segments_edit(document, "Delete segment", track, [], remove=[segment.id])


def resize(document: Document, track: str, segment: Segment, start_s: float, end_s: float) -> Edit:
    return segments_edit(document, "Move segment edge", track, [_respanned(segment, start_s, end_s)])


def describe(document: Document, track: str, segment: Segment, **fields: Any) -> Edit:
    """Change the label, site, note or flag. A new label or site is a decision; a remark is not."""
    changed = replace(segment, **fields)
    if fields.keys() & {"label", "site"} and segment.status != Status.REJECTED:
        changed = decided(changed, Status.EDITED)
    return segments_edit(document, f"Change {' and '.join(fields)}", track, [changed])


def split(document: Document, track: str, segment: Segment, at_s: float) -> Edit:
    if not segment.start_s + SHORTEST_S <= at_s <= segment.end_s - SHORTEST_S:
        raise InputError("To split a segment, put the cursor inside it.")
    second = replace(_respanned(segment, at_s, segment.end_s), id=new_id())
    return segments_edit(
        document, "Split segment", track, [_respanned(segment, segment.start_s, at_s), second]
    )


def merge_with_next(document: Document, track: str, segment: Segment) -> Edit:
    segments = document.track(track).segments
    later = np.flatnonzero(
        segments.standing & (np.arange(len(segments)) > (segments.row_of(segment.id) or 0))
    )
    if not len(later):
        raise InputError("There is no later segment to merge with.")
    other = segments[later[0]]
    if other.start_s - segment.end_s > FARTHEST_MERGE_S:
        gap = length_text(other.start_s - segment.end_s)
        raise InputError(f"The next segment is {gap} away. To take in that much, drag the edge instead.")
    main = max(segment, other, key=lambda part: (part.label != POSSIBLE_SCRATCH, part.duration_s))
    merged = replace(
        _respanned(main, segment.start_s, max(segment.end_s, other.end_s)),
        id=segment.id,
        status=Status.EDITED,
        flag="; ".join(dict.fromkeys(filter(None, (segment.flag, other.flag)))),
        note="; ".join(dict.fromkeys(filter(None, (segment.note, other.note)))),
    )
    return segments_edit(document, "Merge segments", track, [merged], remove=[other.id])


def decided(segment: Segment, status: Status) -> Segment:
    """As a person decided it, by itself. One that a person marked stays known as such."""
    added = segment.provenance == Provenance.ADDED
    return replace(segment, status=status, provenance=Provenance.ADDED if added else Provenance.SINGLE)


def with_span(segment: Segment, start_s: float, end_s: float) -> Segment:
    measurements = dict(segment.measurements)
    strokes = measurements.get("strokes")
    if isinstance(strokes, int | float) and segment.duration_s:
        measurements["strokes"] = round(strokes * (end_s - start_s) / segment.duration_s)
        measurements["strokes_basis"] = "scaled to the edited span"
    return replace(segment, start_s=start_s, end_s=end_s, measurements=measurements)


def _respanned(segment: Segment, start_s: float, end_s: float) -> Segment:
    if end_s - start_s < min(SHORTEST_S - 1e-9, segment.duration_s):
        raise InputError("A segment must end after it starts.")
    status = Status.REJECTED if segment.status == Status.REJECTED else Status.EDITED
    return decided(with_span(segment, start_s, end_s), status)


def segments_edit(
    document: Document, action: str, name: str, put: Segments | list[Segment], remove: Iterable[int] = ()
) -> Edit:
    track = unlocked(document, name)
    changes: list[Change] = []
    if track.blind and not Blind.of(document):
        changes.append(PutTrack(name, replace(track, blind=False, once_blind=True)))
    changes.append(PutSegments(name, put if isinstance(put, Segments) else Segments.of(put), tuple(remove)))
    if document.worked_on[:1] != (name,):
        changes.append(WORKED_ON.put((name, *(other for other in document.worked_on if other != name))))
    return Edit(action, tuple(changes))
