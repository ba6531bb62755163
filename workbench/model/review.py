"""Which segments to look at, and in what order."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.model.consensus import disagreements
from workbench.model.document import Document
from workbench.model.intervals import covered_s
from workbench.model.track import Track


@dataclass(frozen=True, kw_only=True)
class ReviewFilter:
    flagged: bool = False
    undecided: bool = False
    label: str = ""
    site: str = ""
    confidence_below: float | None = None
    disagrees_with: str = ""  # another track's name
    least_sure_first: bool = False

    def order(self, track: Track) -> NDArray[np.intp]:
        """Every row of the track, in the order of review."""
        if self.least_sure_first:
            return np.argsort(track.segments.columns["confidence"], kind="stable")
        return np.arange(len(track.segments))

    def passes(self, document: Document, track: Track) -> NDArray[np.bool_]:
        segments = track.segments
        passes = np.ones(len(segments), bool)
        if self.flagged:
            passes &= segments.flagged
        if self.undecided:
            passes &= segments.undecided
        for column, wanted in (("label", self.label), ("site", self.site)):
            if wanted:
                passes &= segments.columns[column] == wanted
        if self.confidence_below is not None:
            passes &= segments.columns["confidence"] < self.confidence_below
        if other := document.tracks.get(self.disagrees_with):
            # Widened a little, since a bout that ends too early only touches the time in dispute.
            passes &= covered_s(segments.spans + np.array([-1e-3, 1e-3]), disagreements(track, other)) > 0
        return passes
