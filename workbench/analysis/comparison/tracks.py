"""One track against another, over the measured period."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.algorithms.agreement import EPOCH_S, Pairing, figures, pair_bouts
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.intervals import Spans
from workbench.model.period import measured_spans
from workbench.model.track import Track
from workbench.model.viewing import scored_within

MIN_EPOCH_S = 0.001


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The agreement of a track with a reference. A figure that is undefined is None."""

    track: str
    reference: str
    tm_s: float
    tst_s: float
    tst_percent: float | None
    reference_tst_s: float
    reference_tst_percent: float | None
    tst_error_points: float | None  # reference − track
    rmse_s: float | None
    error_rate_percent: float | None
    matched: int
    missed: int
    extra: int
    sensitivity: float | None
    precision: float | None
    f1: float | None
    kappa: float | None
    onset_error_s: float | None  # mean over matched bouts; positive when the track is late
    offset_error_s: float | None
    epoch_s: float  # behind kappa

    def as_dict(self) -> dict[str, Any]:
        """The figures as plain data."""
        return asdict(self)


@dataclass(frozen=True)
class Compared:
    """A track, its figures, and the pairs of bouts behind them."""

    track: Track
    figures: Comparison
    pairing: Pairing


@dataclass(frozen=True, kw_only=True)
class Comparisons:
    """Several tracks against one reference."""

    document: Document
    reference: Track
    measured: Spans
    epoch_s: float
    rows: Sequence[Compared]

    @property
    def tracks(self) -> list[Track]:
        """The reference, then the others."""
        return [self.reference, *(row.track for row in self.rows)]


def compare_all(
    document: Document,
    reference: Track,
    tracks: Iterable[Track] | None = None,
    *,
    measured: Spans | None = None,
    epoch_s: float = EPOCH_S,
) -> Comparisons:
    """By default every other scratch track, over the session's measured period."""
    if tracks is None:
        tracks = other_tracks(document, reference)
    if measured is None:
        measured = measured_spans(document)
    measured = scored_within(document, measured, reference)
    rows = []
    for track in tracks:
        both = scored_within(document, measured, track)
        pairing = pair_bouts(track.scratch_spans, reference.scratch_spans, both)
        rows.append(Compared(track, _comparison(pairing, epoch_s, track.name, reference.name), pairing))
    return Comparisons(document=document, reference=reference, measured=measured, epoch_s=epoch_s, rows=rows)


def other_tracks(document: Document, reference: Track) -> list[Track]:
    return [track for track in document.scratch_tracks if track.name != reference.name]


def compare_tracks(document: Document, found: Track | str, reference: Track | str) -> Comparison:
    """Compare two tracks, given by name or as they are."""
    found, reference = scratch_track(document, found), scratch_track(document, reference)
    return compare_all(document, reference, [found]).rows[0].figures


def compare_spans(found: ArrayLike, reference: ArrayLike, measured: ArrayLike) -> Comparison:
    """Compare two sets of [start, end) seconds within the `measured` ones."""
    return _comparison(pair_bouts(found, reference, measured), EPOCH_S, "found", "reference")


def _comparison(pairing: Pairing, epoch_s: float, track: str, reference: str) -> Comparison:
    if not MIN_EPOCH_S <= epoch_s < math.inf:
        raise InputError(f"An epoch of {epoch_s:g} s cannot be used. Give {MIN_EPOCH_S:g} s or more.")
    matched = int(pairing.matched.sum())
    known = {
        name: value if math.isfinite(value) else None for name, value in figures(pairing, epoch_s).items()
    }
    return Comparison(
        track=track,
        reference=reference,
        tm_s=pairing.tm_s,
        tst_s=float(pairing.found.durations_s.sum()),
        reference_tst_s=float(pairing.reference.durations_s.sum()),
        matched=matched,
        missed=len(pairing.reference) - matched,
        extra=len(pairing.found) - matched,
        epoch_s=epoch_s,
        **known,
    )


def scratch_track(document: Document, track: Track | str) -> Track:
    """The track itself, or the one with that name, if it can hold scratching."""
    track = document.track(track) if isinstance(track, str) else track
    if track.topic != "scratch" and not track.segments.counted.any():
        others = ", ".join(each.name for each in document.scratch_tracks) or "none yet"
        raise InputError(f"Track '{track.name}' holds no scratching. The scratch tracks are: {others}.")
    return track


def reference_track(document: Document, name: str | None = None) -> Track:
    """The named track, else the session's reference."""
    if name is not None:
        return scratch_track(document, name)
    if document.reference is None:
        others = ", ".join(each.name for each in document.scratch_tracks) or "none yet"
        raise InputError(
            f"There is no reference track. Choose one (--reference TRACK); the scratch tracks are: {others}."
        )
    return document.reference


def is_detected(track: Track) -> bool:
    """Whether a program found its segments. Confidences give a detector's file away."""
    confidences = track.segments.columns["confidence"]
    return track.origin == "detector" or (track.origin == "imported" and bool(np.isfinite(confidences).any()))
