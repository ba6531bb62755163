"""Shiba's classifier over the sessions of a study: periods, their feature, and the held-out scores."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from workbench.algorithms.movement.labels import NO_TURN
from workbench.algorithms.movement.shiba import (
    PERIOD_S,
    Scores,
    features,
    held_out_thresholds,
    learn_threshold,
)
from workbench.analysis.calibration.stored import calibrated, describe_channels
from workbench.io.spreadsheet import write_csv
from workbench.io.store.session import Session
from workbench.model.channel import Role
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, as_spans, overlapping_pairs
from workbench.model.progress import SILENT, Progress
from workbench.model.track import Track

REST = "rest"
PERIOD_RANGE_S = (1.0, 600.0)
_PAIRS = ((Role.PIEZO_HR, Role.PIEZO_HL), (Role.PIEZO_FR, Role.PIEZO_FL))


@dataclass(frozen=True, kw_only=True)
class ClassifierOptions:
    track: str | None = None  # the labels; by default the reference, else the movement track
    period_s: float = PERIOD_S
    rest_only: bool = False  # leave out periods that hold any other labelled event
    remove_offset: bool = False
    threshold: float | None = None  # given, not learned; then no labels are needed


@dataclass(frozen=True, kw_only=True)
class PeriodRow:
    subject: str
    session: str
    start_s: float
    end_s: float
    c_m: float
    turnover: bool | None  # by the labels
    classified: bool = False  # by the held-out threshold where there is one


@dataclass(frozen=True, kw_only=True)
class SubjectRow:
    subject: str
    threshold: float
    scores: Scores


@dataclass(frozen=True, kw_only=True)
class Classification:
    threshold: float  # given, or learned from every subject
    unit: str
    held_out: bool  # whether the scores leave each subject out
    scores: Scores
    subjects: list[SubjectRow]
    periods: list[PeriodRow]
    simulated: bool
    notes: list[str]

    def table(self) -> tuple[list[str], list[list[str]]]:
        def cells(name: str, threshold: str, scores: Scores) -> list[str]:
            shares = (scores.accuracy, scores.sensitivity, scores.specificity)
            figures = ["" if share is None else f"{share:.1f}" for share in shares]
            return [name, str(scores.turnovers), str(scores.others), threshold, *figures]

        header = ["Subject", "With turnover", "Without", f"Threshold {self.unit}".strip()]
        rows = [cells(row.subject, f"{row.threshold:.4g}", row.scores) for row in self.subjects]
        total = cells("All (simulated)" if self.simulated else "All", "", self.scores)
        return [*header, "Accuracy %", "Sensitivity %", "Specificity %"], [*rows, total]

    def remarks(self) -> list[str]:
        """The sentences that go under the table."""
        above = sum(row.c_m > self.threshold for row in self.periods)
        threshold = f"{self.threshold:.4g} {self.unit}".strip()
        return [f"Threshold: {threshold}. {above} of {len(self.periods)} periods lie above it.", *self.notes]

    def write_periods(self, path: Path) -> None:
        header = ["start_s", "end_s", "label", "c_m", "labelled", "subject", "session"]
        words = {True: "turnover", False: "no_turnover", None: ""}
        rows = [
            (
                row.start_s,
                row.end_s,
                words[row.classified],
                row.c_m,
                words[row.turnover],
                row.subject,
                row.session,
            )
            for row in self.periods
        ]
        write_csv(path, header, rows)


def classify_turnovers(
    sessions: Sequence[Path],
    *,
    subjects: Sequence[str] = (),
    options: ClassifierOptions | None = None,
    progress: Progress = SILENT,
) -> Classification:
    """Each session is one subject, unless `subjects` names the sleeper of each."""
    options = options or ClassifierOptions()
    _check(sessions, subjects, options)
    stems = [path.stem for path in sessions]
    names = stems if len(set(stems)) == len(stems) else [str(path) for path in sessions]
    found: list[PeriodRow] = []
    units, notes, simulated = {}, [], False
    for number, (path, name, subject) in enumerate(zip(sessions, names, subjects or names, strict=True)):
        part = progress.part(number / len(sessions), (number + 1) / len(sessions), f"Reading {path.name}")
        with Session.open(path, read_only=True) as session:
            document = session.document
            try:
                right, left = (calibrated(session, channel, part) for channel in _pair(document))
                track = _labels(document, options)
            except InputError as error:
                raise InputError(f"{path}: {error}") from error
            spans, turned = _periods(track, (right.start_s, right.end_s), options)
            c_m = features(right, left, spans, remove_offset=options.remove_offset, progress=part)
        units[right.unit], simulated = path, simulated or document.simulated
        found += [
            PeriodRow(subject=subject, session=name, start_s=start_s, end_s=end_s, c_m=value, turnover=label)
            for (start_s, end_s), value, label in zip(spans.tolist(), c_m.tolist(), turned, strict=True)
            if np.isfinite(value)
        ]
        if not np.isfinite(c_m).any():
            raise InputError(f"{path} holds no whole period of {options.period_s:g} s. Shorten the period.")
        if track and track.origin == "detector" and track.segments.undecided.any():
            notes.append(f"The labels of {name} are unreviewed detections, not an independent reference.")
    if len(units) > 1:
        listed = " and ".join(f"{path} in '{unit}'" for unit, path in units.items())
        raise InputError(f"One threshold needs one unit, but the sensors read {listed}.")
    unit = f"{right.unit}·s" if right.unit else ""
    return _classify(found, options.threshold, unit, simulated, notes)


def _check(sessions: Sequence[Path], subjects: Sequence[str], options: ClassifierOptions) -> None:
    if not sessions:
        raise InputError("Name at least one session.")
    if len({path.resolve() for path in sessions}) < len(sessions):
        raise InputError("A session is named twice, so it would be tested on itself. Name each once.")
    if subjects and len(subjects) != len(sessions):
        raise InputError(f"Name one subject for each of the {len(sessions)} sessions, not {len(subjects)}.")
    if not PERIOD_RANGE_S[0] <= options.period_s <= PERIOD_RANGE_S[1]:
        raise InputError("A period must last from {:g} to {:g} s.".format(*PERIOD_RANGE_S))
    if options.threshold is not None and not 0 < options.threshold < np.inf:
        raise InputError(f"A threshold of {options.threshold:g} cannot be used. Give a number above 0.")


def _pair(document: Document) -> tuple[str, str]:
    for roles in _PAIRS:
        right, left = (document.channels_with(role) for role in roles)
        if right and left:
            return right[0].name, left[0].name
    raise InputError(
        "The classifier needs a right and a left sensor: piezo_hr and piezo_hl, or piezo_fr and piezo_fl. "
        + describe_channels(document)
    )


def _turns(track: Track) -> np.ndarray:
    labels = track.segments.columns["label"]
    return np.array([label.startswith("turnover") for label in labels], bool) & track.segments.standing


def _labels(document: Document, options: ClassifierOptions) -> Track | None:
    if options.track:
        return document.track(options.track)
    reference = document.reference
    track = reference if reference and _turns(reference).any() else document.movements
    if track is None and options.threshold is None:
        raise InputError(
            "No track labels the turnovers. Import or score one, or give a threshold learned elsewhere."
        )
    return track


def _periods(
    track: Track | None, span_s: tuple[float, float], options: ClassifierOptions
) -> tuple[Spans, list[bool | None]]:
    """A track with `rest` segments marks the periods itself; otherwise the recording is cut up evenly."""
    starts_s = np.arange(span_s[0], span_s[1] - options.period_s + 1e-6, options.period_s)
    spans = as_spans(np.column_stack([starts_s, starts_s + options.period_s]))
    if track is None:
        return spans, [None] * len(spans)
    segments, turns = track.segments, _turns(track)
    if (rests := segments.labelled(REST)).any():
        return segments.spans[turns | rests], turns[turns | rests].tolist()

    def touched(events: Spans) -> np.ndarray:
        return np.isin(np.arange(len(spans)), overlapping_pairs(events, spans)[1])

    events, periods = overlapping_pairs(segments.spans[turns], spans)
    whole = np.bincount(events)[events] == 1
    turned = np.isin(np.arange(len(spans)), periods[whole])
    # A period with only a part of a turnover is neither kind.
    others = segments.standing & (segments.columns["label"] != NO_TURN) if options.rest_only else turns
    keep = turned | ~touched(segments.spans[others])
    return spans[keep], turned[keep].tolist()


def _classify(
    found: Sequence[PeriodRow],
    given: float | None,
    unit: str,
    simulated: bool,
    notes: list[str],
) -> Classification:
    owners = np.array([row.subject for row in found], object)
    c_m = np.array([row.c_m for row in found])
    turned, labelled = np.array([(bool(row.turnover), row.turnover is not None) for row in found]).T
    threshold = given or learn_threshold(c_m, turned)
    thresholds = dict.fromkeys(owners, threshold)
    held_out = given is None and len(thresholds) > 1
    if held_out:
        thresholds = held_out_thresholds(c_m, turned, owners.tolist())
        notes.insert(0, "Each subject is scored with the threshold learned from all the others.")
    elif given is None:
        notes.insert(0, "With one subject nobody can be left out: these scores are on the training periods.")
    if given is None and c_m[~turned].max() >= c_m[turned].min():
        notes.append(
            "Periods with and without a turnover overlap in C_M, so no threshold parts them. Sensor offsets "
            "and bed exits raise C_M too: calibrate, remove the offset, or use rest periods only."
        )
    said = c_m > np.array([thresholds[owner] for owner in owners])

    def scores(rows: np.ndarray) -> Scores:
        return Scores.of(said[rows & labelled], turned[rows & labelled])

    return Classification(
        threshold=threshold,
        unit=unit,
        held_out=held_out,
        scores=scores(labelled),
        subjects=[
            SubjectRow(subject=name, threshold=its, scores=scores(owners == name))
            for name, its in thresholds.items()
        ],
        periods=[replace(row, classified=bool(its)) for row, its in zip(found, said, strict=True)],
        simulated=simulated,
        notes=notes,
    )
