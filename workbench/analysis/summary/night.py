"""A night beyond its headline: scratching by hour and by sleep stage, movements and vital rates."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np

from workbench.algorithms.agreement import Bouts, Floats
from workbench.algorithms.movement.labels import TURNOVER_LEFT, TURNOVER_RIGHT
from workbench.analysis.movement.stored import undetectable_labels
from workbench.analysis.vitals.stored import stored_rates
from workbench.model.document import Document
from workbench.model.intervals import Spans, as_spans, covered_s, intersect, subtract, total_s, union, within
from workbench.model.period import BED_EXIT, Period, out_of_bed_spans
from workbench.model.timetext import seconds_into_day
from workbench.model.track import Track

STAGES = ("Wake", "REM", "N1", "N2", "N3", "N4")  # top to bottom, as in a hypnogram
NOT_STAGED = "not staged"


@dataclass(frozen=True, kw_only=True)
class Share:
    """The scratching in one part of the night. A bout belongs to the part in which it starts."""

    tm_s: float
    tst_s: float
    bouts: int

    @property
    def tst_percent(self) -> float | None:
        return self.tst_s / self.tm_s * 100 if self.tm_s else None


def shares(track: Track, measured: Spans, parts: list[Spans]) -> list[Share]:
    starts_s = Bouts.within(track.scratch_spans, measured).spans[:, 0]
    scratching = union(track.scratch_spans)
    found = []
    for part in parts:
        part = intersect(part, measured)
        tst_s = float(covered_s(part, scratching).sum())
        found.append(Share(tm_s=total_s(part), tst_s=tst_s, bouts=int(within(starts_s, part).sum())))
    return found


def clock_edges_s(document: Document, span_s: tuple[float, float], step_s: float) -> Floats:
    """Session times around a span at which the wall clock, if known, reads a multiple of the step."""
    start = document.start_time
    past_s = seconds_into_day(start) if start else 0.0
    first = np.floor((span_s[0] + past_s) / step_s + 1e-9)
    last = max(np.ceil((span_s[1] + past_s) / step_s - 1e-9), first + 1)
    return np.arange(first, last + 1) * step_s - past_s


def hypnogram(document: Document) -> Track | None:
    """The latest imported one."""
    return next(
        (track for track in reversed(list(document.tracks.values())) if track.topic == "stages"), None
    )


def stage_spans(document: Document) -> dict[str, Spans]:
    """The time of each sleep stage, without overlaps; the usual stages come first, by their usual names."""
    track = hypnogram(document)
    if track is None or not track.segments.standing.any():
        return {}
    spans = track.segments.spans[track.segments.standing]
    if not np.diff(spans).any():  # a list of the moments at which the stage changes
        spans = np.column_stack([spans[:, 0], np.r_[spans[1:, 0], document.extent_s[1]]])
    labels = track.segments.columns["label"][track.segments.standing]
    names = {label: stage_name(label) for label in set(labels)}
    stages = np.array([names[label] for label in labels], object)
    found: dict[str, Spans] = {}
    for stage in (*STAGES, *sorted(set(names.values()) - set(STAGES))):
        own = subtract(spans[stages == stage], np.concatenate([as_spans([]), *found.values()]))
        if len(own):
            found[stage] = own
    return found


def stage_name(label: str) -> str:
    word = re.sub(r"sleep|stage|[\s_-]", "", unicodedata.normalize("NFKC", label).casefold())
    if label.strip() == "4":  # REM in some programs' codes, deep sleep in others'
        return "4"
    if depth := re.fullmatch(r"(?:n|s|nrem)?([1-4])", word):
        return f"N{depth[1]}"
    if word in ("w", "wake", "awake", "覚醒"):
        return "Wake"
    return "REM" if word in ("r", "rem") else NOT_STAGED if word in ("", "?", "unknown") else label


def by_stage(document: Document, track: Track, measured: Spans) -> dict[str, Share]:
    """Empty without a hypnogram. The shares add up to the night's."""
    stages = stage_spans(document)
    if not stages:
        return {}
    stages.pop(NOT_STAGED, None)
    stages[NOT_STAGED] = subtract(measured, np.concatenate([as_spans([]), *stages.values()]))
    found = zip(stages, shares(track, measured, list(stages.values())), strict=True)
    return {stage: share for stage, share in found if share.tm_s > 1e-6}


@dataclass(frozen=True, kw_only=True, eq=False)
class Moves:
    left_s: Floats  # when each turnover starts
    right_s: Floats
    out_of_bed: Spans
    turnovers: int | None  # None where the sensors cannot show one
    out_of_bed_s: float | None  # likewise


def moves(document: Document, measured: Spans) -> Moves | None:
    """None without a movement track. Time out of bed is given even where Tm leaves it out."""
    track = document.movements
    if track is None:
        return None
    left, right = (
        track.segments.spans[track.segments.labelled(way)] for way in (TURNOVER_LEFT, TURNOVER_RIGHT)
    )
    left_s, right_s = (spans[within(spans.mean(axis=1), measured), 0] for spans in (left, right))
    period = Period.of(document)
    away = subtract(intersect(out_of_bed_spans(document), period.lights_out_s), period.excluded_s)
    count = len(left_s) + len(right_s)
    undetectable = undetectable_labels(track)
    return Moves(
        left_s=left_s,
        right_s=right_s,
        out_of_bed=away,
        turnovers=count if count or TURNOVER_LEFT not in undetectable else None,
        out_of_bed_s=total_s(away) if len(away) or BED_EXIT not in undetectable else None,
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Rate:
    """A heart or breathing rate through the measured period."""

    times_s: Floats
    per_min: Floats  # NaN where unreliable or not measured
    coverage_percent: float  # of the measured epochs

    def percentile(self, percent: float) -> float | None:
        known = self.per_min[np.isfinite(self.per_min)]
        return float(np.percentile(known, percent)) if len(known) else None


def vital_rates(document: Document, measured: Spans) -> tuple[Rate, Rate] | None:
    """The heart's and the breathing's; None before they were sought."""
    rates = stored_rates(document)
    if rates is None:
        return None
    inside = covered_s(rates.epochs, measured) >= np.diff(rates.epochs).ravel() / 2

    def rate(per_min: Floats) -> Rate:
        per_min = np.where(inside, per_min, np.nan)
        coverage = np.isfinite(per_min).sum() / max(inside.sum(), 1) * 100
        return Rate(times_s=rates.epochs.mean(axis=1), per_min=per_min, coverage_percent=float(coverage))

    return rate(rates.heart_bpm), rate(rates.breaths_per_min)
