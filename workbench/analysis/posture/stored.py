"""A session's postures as they stand, with a person's edits."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from workbench.algorithms.posture.labels import POSTURES
from workbench.model.document import Document
from workbench.model.intervals import Spans, covered_s, intersect, subtract, total_s, union
from workbench.model.track import Run, Track

MAT, LEGS = "mat", "legs"
_SOURCES = {MAT: "pressure mat", LEGS: "bed legs (checked on simulation only)"}
# A shorter spell of unknown posture between two of the same, such as a stir, does not relieve the skin.
RELIEF_S = 60.0


@dataclass(frozen=True, kw_only=True)
class PostureRun(Run):
    """Its method is MAT or LEGS."""

    notes: tuple[str, ...] = ()


def posture_track(document: Document) -> Track | None:
    """The one that a person last worked on, else the latest."""
    return document.foremost(track for track in document.tracks.values() if track.topic == "posture")


@dataclass(frozen=True, kw_only=True, eq=False)
class Postures:
    spans: Mapping[str, Spans]  # by posture, within the measured time and without overlaps
    unknown_s: float
    source: str

    @classmethod
    def of(cls, document: Document, measured: Spans) -> "Postures | None":
        track = posture_track(document)
        if track is None:
            return None
        segments = track.segments
        spans = dict.fromkeys(POSTURES, segments.spans[:0])
        free = measured
        # Where segments overlap, a person's prevail over found ones, `unknown` included.
        for rows in (segments.standing & ~segments.undecided, segments.undecided):
            for posture in POSTURES:
                own = intersect(segments.spans[rows & segments.labelled(posture)], free)
                spans[posture], free = union(np.r_[spans[posture], own]), subtract(free, own)
            free = subtract(free, segments.spans[rows])
        return cls(
            spans=spans,
            unknown_s=total_s(subtract(measured, np.concatenate(list(spans.values())))),
            source=_SOURCES.get(
                PostureRun.of(track).method, "imported" if track.origin == "imported" else "manual"
            ),
        )

    @property
    def is_known(self) -> bool:
        return any(map(len, self.spans.values()))

    def time_s(self, posture: str) -> float | None:
        return total_s(self.spans[posture]) if self.is_known else None

    @property
    def longest(self) -> tuple[float, str] | None:
        """The longest time in one posture, and which."""
        spells = []
        for posture, own in self.spans.items():
            others = np.concatenate([spans for other, spans in self.spans.items() if other != posture])
            gaps = np.column_stack([own[:-1, 1], own[1:, 0]])
            bridged = (gaps[:, 1] - gaps[:, 0] < RELIEF_S) & (covered_s(gaps, others) == 0)
            spells += [
                (end_s - start_s, posture) for start_s, end_s in union(np.r_[own, gaps[bridged]]).tolist()
            ]
        return max(spells, default=None)
