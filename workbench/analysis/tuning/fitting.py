"""Fitting a profile. Each part is scored by settings fitted without it; the profile is fitted on all."""

import contextlib
import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from workbench.algorithms.scratch.profile import Profile, check_profile_name
from workbench.analysis.comparison.tracks import Comparison, compare_spans
from workbench.analysis.scratch.detector import Recording
from workbench.analysis.scratch.detectors import DEFAULT, detector_named
from workbench.analysis.scratch.shino import SHINO
from workbench.analysis.tuning.lessons import Lesson, Part, lesson_of, parts_of
from workbench.analysis.tuning.search import CoordinateSearch, ShinoSearch, f1
from workbench.io.store.session import Session
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, intersect
from workbench.model.progress import SILENT, Progress
from workbench.model.version import __version__

MIN_GAIN = 0.005  # in F1; less than this is within what one bout more or less would do


@dataclass(frozen=True)
class LeftOut:
    """Agreement with the truth in a part, by the defaults and by settings fitted without that part."""

    name: str
    default: Comparison
    tuned: Comparison


@dataclass(frozen=True, kw_only=True, eq=False)
class Tuning:
    profile: Profile  # holds the defaults unless `gained`
    best: Any  # on all the parts, whether or not it gained
    parts: Sequence[LeftOut]
    overall: LeftOut
    gained: bool
    by_nights: bool
    by_decisions: bool
    simulated: bool
    truths: Sequence[tuple[str, str]]  # each night, and the track that it taught by
    tried: Mapping[Any, float]  # F1 on all the parts, so not left out, for each set of settings


def tune(
    sessions: Sequence[Session],
    name: str,
    *,
    method: str = DEFAULT,
    channels: Sequence[str] = (),
    reference: str | None = None,
    progress: Progress = SILENT,
) -> Tuning:
    """Fit a profile to each session's reference track or, without one, to a scorer's decisions."""
    check_profile_name(name)
    detector = detector_named(method)
    if not detector.roles:
        raise InputError(f"Method {method} reads video, and only detectors that read signals can be tuned.")
    if not sessions:
        raise InputError("There is no night to learn from. Add a scored session.")
    lessons, read = _lessons(sessions, method, channels, reference)
    parts = parts_of(lessons)
    search: CoordinateSearch | ShinoSearch
    if detector is SHINO:  # its parameters act together, and the paper's sweep is wanted as a figure
        signals = {lesson: lesson.session.signal(read[lesson][0]) for lesson in lessons}
        search = ShinoSearch(parts, signals, progress.part(0, 0.8))
    else:
        recordings = {each: Recording(session=each.session, channels=read[each]) for each in lessons}
        search = CoordinateSearch(parts, detector, recordings)
        for done, (lesson, recording) in enumerate(recordings.items()):
            with _naming(lesson.session):  # the first run is the slow one
                step = progress.part(0.8 * done / len(lessons), 0.8 * (done + 1) / len(lessons))
                detector.spans(replace(recording, progress=step), search.default)

    spans_of = functools.cache(lambda lesson, params: search.spans(lesson, params, progress.part(0.9, 0.9)))
    left_out = []
    for index in range(len(parts)):
        on_trial = functools.partial(progress.update, 0.8 + 0.1 * index / len(parts), "Fitting")
        left_out.append(search.best(np.arange(len(parts)) != index, on_trial))
    best = search.best(np.ones(len(parts), bool), lambda: progress.update(0.9, "Testing what was left out"))
    found = [
        (part, spans_of(part.lesson, search.default), spans_of(part.lesson, params))
        for part, params in zip(parts, left_out, strict=True)
    ]
    overall = _left_out("All", found)
    gained = best != search.default and (overall.tuned.f1 or 0) - (overall.default.f1 or 0) >= MIN_GAIN
    by_nights = len(parts) == len(lessons)
    simulated = any(session.document.simulated for session in sessions)
    # No names of files or tracks: a profile is made to be shared, and those may name a patient.
    fit = {
        "date": date.today().isoformat(),
        "program_version": __version__,
        **({"simulated": True} if simulated else {}),
        "nights": len(lessons),
        "bouts": sum(len(lesson.truth) for lesson in lessons),
        "roles": sorted(
            {str(each.session.document.channels[n].role) for each in lessons for n in read[each]}
        ),
        "left_out": "nights" if by_nights else "stretches",
        "f1_default": round(overall.default.f1 or 0, 4),
        "f1_left_out": round(overall.tuned.f1 or 0, 4),
        "gained": gained,
    }
    progress.update(1.0)
    return Tuning(
        profile=Profile(name=name, method=method, params=asdict(best if gained else search.default), fit=fit),
        best=best,
        parts=[_left_out(row[0].name, [row]) for row in found],
        overall=overall,
        gained=gained,
        by_nights=by_nights,
        by_decisions=any(lesson.by_decisions for lesson in lessons),
        simulated=simulated,
        truths=[(lesson.name, lesson.track) for lesson in lessons],
        tried={params: f1(tallies) for params, tallies in search.tried.items()},
    )


def _lessons(
    sessions: Sequence[Session], method: str, channels: Sequence[str], reference: str | None
) -> tuple[list[Lesson], dict[Lesson, tuple[str, ...]]]:
    """Each session's lesson, and the channels that the method reads in it."""
    read: dict[Lesson, tuple[str, ...]] = {}
    stems = [session.path.stem for session in sessions]
    for session in sessions:
        document = session.document
        with _naming(session):
            names = detector_named(method).channels(document, channels)
            lesson = lesson_of(session, reference, names)
            for other in read:
                if _same_night(lesson, other, names):
                    raise InputError(
                        f"It is the same night as {other.name}, which would test itself. Give it once."
                    )
        if stems.count(lesson.name) > 1:
            lesson = replace(lesson, name=f"{session.path.parent.name}/{lesson.name}")
        read[lesson] = names
    return list(read), read


def _same_night(one: Lesson, other: Lesson, names: Sequence[str]) -> bool:
    ours, theirs = (each.session.document.channels.get(names[0]) for each in (one, other))
    if (
        ours is None
        or theirs is None
        or (ours.n_samples, ours.value_range) != (theirs.n_samples, theirs.value_range)
    ):
        return False
    first = ours.n_samples // 2
    samples = [each.session.signal(names[0]).read(first, first + 10_000) for each in (one, other)]
    return bool(
        np.nanmax(samples[0], initial=-np.inf) > np.nanmin(samples[0], initial=np.inf)
    ) and np.array_equal(samples[0], samples[1], equal_nan=True)


@contextlib.contextmanager
def _naming(session: Session) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{session.path.stem}: {error}") from error


def _left_out(name: str, found: Sequence[tuple[Part, Spans, Spans]]) -> LeftOut:
    """The parts are laid end to end and compared as one recording."""
    laid, at_s = [], 0.0
    for part, default, tuned in found:
        shift_s = at_s - part.known[0, 0]
        laid.append(
            [
                intersect(spans, part.known) + shift_s
                for spans in (default, tuned, part.lesson.truth, part.known)
            ]
        )
        at_s = part.known[-1, 1] + shift_s + 1
    default, tuned, truth, known = (np.vstack(column) for column in zip(*laid, strict=True))
    return LeftOut(name, compare_spans(default, truth, known), compare_spans(tuned, truth, known))
