"""A session's ground truth, where that is known, and the parts that are left out of a fit in turn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from workbench.analysis.comparison.tracks import scratch_track
from workbench.io.store.session import Session
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, as_spans, intersect, subtract
from workbench.model.period import measured_spans
from workbench.model.timetext import elapsed_text
from workbench.model.track import Track

LeftOutBy = Literal["people", "nights", "stretches"]
MIN_BOUTS = 6  # three stretches of two: fewer leave nothing to fit on once one is left out
_MAX_STRETCHES = 5
_AROUND_UNDECIDED_S = 1.0  # its true edges may lie this far off
_AROUND_DECIDED_S = 3.0  # whoever judged a segment saw this much on either side


@dataclass(frozen=True, kw_only=True, eq=False)
class TrainingNight:
    session: Session
    name: str
    channels: tuple[str, ...]
    subject: str = ""  # whose night it is, where that is known
    track: str
    truth: Spans
    known: Spans
    by_decisions: bool  # the truth is a reviewed run of the detector, not an independent track


@dataclass(frozen=True, eq=False)
class Part:
    """A night, or a stretch of one."""

    name: str
    night: TrainingNight
    known: Spans
    fold: str  # the parts of one fold are left out together


def ground_truth(document: Document, name: str | None = None) -> Track:
    """The named track, else the reference, else the result. A detector's own guesses teach nothing."""
    track = scratch_track(document, name) if name else document.reference or document.result
    if track is None:
        raise InputError(
            "It has no camera track and no scorer's decisions. Score it or import its truth first."
        )
    if track.origin == "detector" and track.segments.undecided.all():
        raise InputError(
            f"Nobody has decided any segment of track '{track.name}'. Review it, or name a camera track."
        )
    return track


def training_night(session: Session, reference: str | None, channels: Sequence[str]) -> TrainingNight:
    document = session.document
    track = ground_truth(document, reference)
    known = intersect(measured_spans(document, track), document.recorded(map(document.channel, channels)))
    if track.source_id is not None and document.sources[track.source_id].video:
        known = intersect(known, document.filmed)
    if track.origin == "detector":
        known = intersect(known, reviewed_spans(document, track))
    if not len(known):
        raise InputError(f"Track '{track.name}' covers none of the measured period. Check the sync.")
    return TrainingNight(
        session=session,
        name=session.path.stem,
        channels=tuple(channels),
        track=track.name,
        truth=intersect(track.scratch_spans, known),
        known=known,
        by_decisions=track.origin == "detector",
    )


def reviewed_spans(document: Document, track: Track) -> Spans:
    """The time of a detector's track that a person has been through: the decided segments with their
    surroundings, and whatever lies between two of them or between one and an end of the recording."""
    spans, decided = track.segments.spans, ~track.segments.undecided
    between = np.column_stack([np.r_[-np.inf, spans[:, 1]], np.r_[spans[:, 0], np.inf]])
    passed = between[np.r_[True, decided] & np.r_[decided, True] & (between[:, 1] > between[:, 0])]
    seen = np.vstack([passed, spans[decided] + np.array([-_AROUND_DECIDED_S, _AROUND_DECIDED_S])])
    waiting = spans[~decided] + np.array([-_AROUND_UNDECIDED_S, _AROUND_UNDECIDED_S])
    return subtract(seen, subtract(waiting, spans[decided]))


def parts_of(nights: Sequence[TrainingNight]) -> tuple[list[Part], LeftOutBy]:
    """People if two or more scratch, else nights; or the one night that does, cut between its bouts."""
    count = sum(len(night.truth) for night in nights)
    if count < MIN_BOUTS:
        raise InputError(
            f"Tuning needs at least {MIN_BOUTS} scored bouts, so that some can be left out to test it, and "
            f"there are {count}. Score more, or add nights."
        )
    scratched = [night for night in nights if len(night.truth)]
    if all(night.subject for night in nights) and len({night.subject for night in scratched}) > 1:
        return [Part(night.name, night, night.known, night.subject) for night in nights], "people"
    parts = []
    for night in nights:
        whole = len(scratched) > 1 or not len(night.truth)
        parts += [Part(night.name, night, night.known, night.name)] if whole else _stretches(night)
    return parts, "nights" if len(scratched) > 1 else "stretches"


def _stretches(night: TrainingNight) -> list[Part]:
    truth = night.truth
    groups = np.array_split(np.arange(len(truth)), min(len(truth) // 2, _MAX_STRETCHES))
    between_s = [(truth[rows[0] - 1, 1] + truth[rows[0], 0]) / 2 for rows in groups[1:]]
    cuts_s = [night.known[0, 0], *between_s, night.known[-1, 1]]
    return [
        Part(
            f"{elapsed_text(start_s, 0)} to {elapsed_text(end_s, 0)}",
            night,
            intersect(night.known, (start_s, end_s)),
            f"{night.name} {start_s}",
        )
        for start_s, end_s in as_spans(np.column_stack([cuts_s[:-1], cuts_s[1:]])).tolist()
    ]
