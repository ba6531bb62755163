"""What a session can teach: where its truth is known, and the parts that are left out of a fit in turn."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.analysis.comparison.tracks import scratch_track
from workbench.io.store.session import Session
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, as_spans, intersect, subtract
from workbench.model.period import measured_spans
from workbench.model.timetext import elapsed_text
from workbench.model.track import Track

MIN_BOUTS = 6
_MAX_STRETCHES = 5
_AROUND_UNDECIDED_S = 1.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Lesson:
    session: Session
    name: str
    track: str
    truth: Spans
    known: Spans
    by_decisions: bool  # the truth is a reviewed run of the detector, not an independent track


@dataclass(frozen=True, eq=False)
class Part:
    """A night, or a stretch of one."""

    name: str
    lesson: Lesson
    known: Spans


def teaching_track(document: Document, name: str | None = None) -> Track:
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


def lesson_of(session: Session, reference: str | None, channels: Sequence[str]) -> Lesson:
    document = session.document
    track = teaching_track(document, reference)
    known = intersect(measured_spans(document, track), document.recorded(map(document.channel, channels)))
    if track.source_id is not None and document.sources[track.source_id].video:
        known = intersect(known, document.filmed)
    if track.origin == "detector":
        undecided = track.segments.spans[track.segments.undecided]
        near = undecided + np.array([-_AROUND_UNDECIDED_S, _AROUND_UNDECIDED_S])
        known = subtract(known, subtract(near, track.segments.spans[~track.segments.undecided]))
    if not len(known):
        raise InputError(f"Track '{track.name}' covers none of the measured period. Check the sync.")
    return Lesson(
        session=session,
        name=session.path.stem,
        track=track.name,
        truth=intersect(track.scratch_spans, known),
        known=known,
        by_decisions=track.origin == "detector",
    )


def parts_of(lessons: Sequence[Lesson]) -> list[Part]:
    """Whole nights if two or more hold scratching; else the one that does is cut between its bouts."""
    count = sum(len(lesson.truth) for lesson in lessons)
    if count < MIN_BOUTS:
        raise InputError(
            f"Tuning needs at least {MIN_BOUTS} scored bouts, so that some can be left out to test it, and "
            f"there are {count}. Score more, or add nights."
        )
    several = sum(len(lesson.truth) > 0 for lesson in lessons) > 1
    parts = []
    for lesson in lessons:
        whole = several or not len(lesson.truth)
        parts += [Part(lesson.name, lesson, lesson.known)] if whole else _stretches(lesson)
    return parts


def _stretches(lesson: Lesson) -> list[Part]:
    truth = lesson.truth
    groups = np.array_split(np.arange(len(truth)), min(len(truth) // 2, _MAX_STRETCHES))
    between_s = [(truth[rows[0] - 1, 1] + truth[rows[0], 0]) / 2 for rows in groups[1:]]
    cuts_s = [lesson.known[0, 0], *between_s, lesson.known[-1, 1]]
    return [
        Part(
            f"{elapsed_text(start_s, 0)} to {elapsed_text(end_s, 0)}",
            lesson,
            intersect(lesson.known, (start_s, end_s)),
        )
        for start_s, end_s in as_spans(np.column_stack([cuts_s[:-1], cuts_s[1:]])).tolist()
    ]
