"""A night's headline numbers, quick enough to follow every edit."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.agreement import Bouts
from workbench.analysis.comparison.tracks import is_detected, scratch_track
from workbench.model.document import Document
from workbench.model.guided import answers_setting
from workbench.model.intervals import Spans, as_spans, intersect, subtract, total_s
from workbench.model.period import measured_spans
from workbench.model.segments import SITES, Provenance, Segments, Status
from workbench.model.track import Track
from workbench.model.viewing import scored_within

UNKNOWN_SITE = "unknown"


@dataclass(frozen=True, kw_only=True)
class Decisions:
    """How a track's segments stand. Each is counted once."""

    accepted: int = 0  # one by one
    edited: int = 0
    rejected: int = 0
    added: int = 0  # marked by a person
    bulk: int = 0  # accepted unseen, for their confidence
    unrecorded: int = 0  # accepted, and the session does not say how


def decisions_of(segments: Segments) -> Decisions:
    status = segments.columns["status"]
    added = segments.decided_as(Provenance.ADDED) & segments.standing & ~segments.undecided
    accepted = status == Status.ACCEPTED.value
    return Decisions(
        accepted=int((accepted & segments.decided_as(Provenance.SINGLE)).sum()),
        edited=int(((status == Status.EDITED.value) & ~added).sum()),
        rejected=int((~segments.standing).sum()),
        added=int(added.sum()),
        bulk=int((accepted & segments.decided_as(Provenance.BULK)).sum()),
        unrecorded=int((accepted & segments.decided_as(Provenance.UNRECORDED)).sum()),
    )


@dataclass(frozen=True, kw_only=True)
class Summary:
    """Figures over the measured period. Without a track nothing is known, so they are None."""

    track: str | None
    tm_s: float
    simulated: bool
    tst_s: float | None = None
    tst_percent: float | None = None
    bouts: int | None = None
    median_bout_s: float | None = None
    longest_bout_s: float | None = None
    tst_by_site_s: Mapping[str, float]  # adds up to `tst_s`; UNKNOWN_SITE comes last
    segments: int = 0  # every segment of the track, in the measured period or not
    undecided: int = 0  # of those, still only proposed
    flagged: int = 0  # of those, flagged and not rejected
    flagged_undecided: int = 0
    flagged_rejected: int = 0  # not among `flagged`
    decisions: Decisions = Decisions()
    signed_by: str = ""
    review: str = ""  # see `review_state`


def summarise(document: Document, track: Track | str | None = None, measured: Spans | None = None) -> Summary:
    """Summarise a track; by default the session's result, over the session's measured period."""
    chosen = document.result if track is None else scratch_track(document, track)
    measured = scored_within(document, measured_spans(document) if measured is None else measured, chosen)
    tm_s = total_s(measured)
    if chosen is None:
        return Summary(track=None, tm_s=tm_s, simulated=document.simulated, tst_by_site_s={})
    segments = chosen.segments
    durations_s = Bouts.within(chosen.scratch_spans, measured).durations_s
    tst_s = float(durations_s.sum())
    return Summary(
        track=chosen.name,
        tm_s=tm_s,
        simulated=document.simulated,
        tst_s=tst_s,
        tst_percent=tst_s / tm_s * 100 if tm_s else None,
        bouts=len(durations_s),
        median_bout_s=float(np.median(durations_s)) if len(durations_s) else None,
        longest_bout_s=float(durations_s.max()) if len(durations_s) else None,
        tst_by_site_s=_by_site(chosen, measured),
        segments=len(segments),
        undecided=int(segments.undecided.sum()),
        flagged=int((segments.flagged & segments.standing).sum()),
        flagged_undecided=int((segments.flagged & segments.undecided).sum()),
        flagged_rejected=int((segments.flagged & ~segments.standing).sum()),
        decisions=decisions_of(segments),
        signed_by=chosen.signed_by,
        review=review_state(document, chosen),
    )


def reported_track(document: Document, reference: Track | None) -> Track | None:
    """The result; where that is missing or is the reference, the latest other track, else the reference."""
    result = document.result
    if result is not None and result is not reference:
        return result
    truths = {each.name for each in document.ground_truth}
    others = [each for each in document.scratch_tracks if each is not reference]
    return max(reversed(others), key=lambda each: each.name not in truths, default=reference)


def unreviewed(track: Track) -> NDArray[np.bool_]:
    """Which segments nobody has judged. Accepting in bulk judges none."""
    return track.segments.undecided | track.segments.decided_as(Provenance.BULK)


def review_state(document: Document, track: Track) -> str:
    """One of 'signed', 'reviewed', 'partly reviewed', 'unreviewed' and 'imported' (taken as it came)."""
    unseen = int(unreviewed(track).sum())
    if track.signed_by:
        return "signed"
    sampled = (answers := answers_setting(track.name).get(document)) and answers.watched
    if unseen == len(track.segments) and track.origin != "scorer" and not sampled:
        # Also a run that found nothing: nobody has confirmed that.
        return "unreviewed" if is_detected(track) else "imported"
    if unseen or (sampled and not len(track.segments)):
        return "partly reviewed"
    # A file's rows come in as accepted, whoever or whatever wrote them.
    untouched = track.origin == "imported" and track.name not in document.worked_on
    return "imported" if untouched else "reviewed"


def _by_site(track: Track, measured: Spans) -> dict[str, float]:
    spans, sites = track.scratch_spans, track.segments.columns["site"][track.segments.counted]
    by_site: dict[str, float] = {}
    counted = as_spans([])
    for site in (*SITES, *sorted(set(sites) - {*SITES, ""}), ""):
        # Where segments of two sites overlap, the time still counts once.
        own = subtract(intersect(spans[sites == site], measured), counted)
        counted = np.r_[counted, own]
        if len(own):
            name = site or UNKNOWN_SITE
            by_site[name] = by_site.get(name, 0.0) + total_s(own)
    return by_site
