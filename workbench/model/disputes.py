"""Settling a consensus: each place where its two scorers differ, with their versions unnamed."""

import random
from dataclasses import dataclass, replace

import numpy as np

from workbench.model.blind import BLIND, Blind
from workbench.model.document import Document
from workbench.model.edit import Edit
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, as_spans, covered_s, intersect, union
from workbench.model.segment_edits import decided, segments_edit
from workbench.model.segments import SCRATCH, Segment, Status, new_id
from workbench.model.track import ConsensusRun, Track
from workbench.model.track_edits import unlocked


@dataclass(frozen=True, kw_only=True, eq=False)
class Dispute:
    start_s: float
    end_s: float
    versions: tuple[Spans, Spans]  # in an order that does not tell whose is whose; one may be empty


def open_disputes(document: Document, track: Track) -> Spans:
    """The runs of overlapping bouts in which the consensus still has something undecided."""
    segments = track.segments
    waiting = segments.spans[segments.undecided & segments.flagged]
    clusters = union(np.vstack([waiting, *(each.scratch_spans for each in _scorers(document, track))]))
    return clusters[covered_s(clusters, waiting) > 0]


def dispute_at(document: Document, track: Track, span_s: tuple[float, float]) -> Dispute:
    versions = [intersect(each.scratch_spans, span_s) for each in _scorers(document, track)]
    random.Random(f"{track.created} {span_s[0]:.0f}").shuffle(versions)
    return Dispute(start_s=span_s[0], end_s=span_s[1], versions=(versions[0], versions[1]))


def settle(document: Document, name: str, dispute: Dispute, version: int) -> Edit:
    """Replace all that the consensus holds of a dispute by one scorer's bouts."""
    segments = document.track(name).segments
    pieces = list(segments.where(covered_s(segments.spans, as_spans([dispute.start_s, dispute.end_s])) > 0))
    if not len(dispute.versions[version]):
        return segments_edit(
            document, "Settle disagreement", name, [decided(p, Status.REJECTED) for p in pieces]
        )
    remarks = {
        field: "; ".join(dict.fromkeys(filter(None, (getattr(p, field) for p in pieces))))
        for field in ("flag", "note")
    }
    bout = decided(Segment(0, 0, SCRATCH, flag=remarks["flag"], note=remarks["note"]), Status.ACCEPTED)
    bouts = [replace(bout, start_s=a, end_s=b, id=new_id()) for a, b in dispute.versions[version].tolist()]
    return segments_edit(document, "Settle disagreement", name, bouts, [piece.id for piece in pieces])


def start_settling(document: Document, name: str) -> Edit:
    """Hide the detector and both scorers' tracks, as in blind scoring."""
    if not len(open_disputes(document, unlocked(document, name))):
        raise InputError(f"'{name}' has no disagreement left to settle.")
    blind = Blind(name, hide_traces=bool(document.videos))
    return Edit("Start settling blind", (BLIND.put(blind),), final=True)


def can_be_settled(document: Document, track: Track) -> bool:
    """Whether it is a consensus whose two tracks are still there."""
    names = ConsensusRun.of(track).tracks if track.is_consensus else ()
    return len(names) == 2 and all(name in document.tracks for name in names)


def _scorers(document: Document, track: Track) -> list[Track]:
    if not can_be_settled(document, track):
        raise InputError(f"'{track.name}' is no consensus, or a track that it was made from is gone.")
    return [document.tracks[name] for name in ConsensusRun.of(track).tracks]
