"""One track against another, over the measured period."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from numpy.typing import ArrayLike

from workbench.algorithms.agreement import EPOCH_S, Pairing, figures, pair_bouts
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.intervals import Spans
from workbench.model.period import measured_spans
from workbench.model.track import Track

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
    pairing: Pairing = field(repr=False, compare=False)

    def as_dict(self) -> dict[str, Any]:
        """The figures as plain data."""
        return {each.name: getattr(self, each.name) for each in fields(self) if each.name != "pairing"}


@dataclass(frozen=True, kw_only=True)
class Comparisons:
    """Several tracks against one reference."""

    document: Document
    reference: Track
    measured: Spans
    epoch_s: float
    rows: Sequence[tuple[Track, Comparison]]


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
    theirs = reference.scratch_spans
    rows = [
        (
            each,
            compare_spans(
                each.scratch_spans, theirs, measured, names=(each.name, reference.name), epoch_s=epoch_s
            ),
        )
        for each in tracks
    ]
    return Comparisons(document=document, reference=reference, measured=measured, epoch_s=epoch_s, rows=rows)


def other_tracks(document: Document, reference: Track) -> list[Track]:
    return [track for track in document.scratch_tracks if track.name != reference.name]


def compare_tracks(
    document: Document, found: Track | str, reference: Track | str, *, epoch_s: float = EPOCH_S
) -> Comparison:
    """Compare two tracks, given by name or as they are."""
    found, reference = scratch_track(document, found), scratch_track(document, reference)
    return compare_spans(
        found.scratch_spans,
        reference.scratch_spans,
        measured_spans(document),
        names=(found.name, reference.name),
        epoch_s=epoch_s,
    )


def compare_spans(
    found: ArrayLike,
    reference: ArrayLike,
    measured: ArrayLike,
    *,
    names: tuple[str, str] = ("found", "reference"),
    epoch_s: float = EPOCH_S,
) -> Comparison:
    """Compare two sets of [start, end) seconds within the `measured` ones."""
    if not MIN_EPOCH_S <= epoch_s < math.inf:
        raise InputError(f"An epoch of {epoch_s:g} s cannot be used. Give {MIN_EPOCH_S:g} s or more.")
    pairing = pair_bouts(found, reference, measured)
    matched = int(pairing.matched.sum())
    known = {
        name: value if math.isfinite(value) else None for name, value in figures(pairing, epoch_s).items()
    }
    return Comparison(
        track=names[0],
        reference=names[1],
        tm_s=pairing.tm_s,
        tst_s=float(pairing.found.durations_s.sum()),
        reference_tst_s=float(pairing.reference.durations_s.sum()),
        matched=matched,
        missed=len(pairing.reference) - matched,
        extra=len(pairing.found) - matched,
        epoch_s=epoch_s,
        pairing=pairing,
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
