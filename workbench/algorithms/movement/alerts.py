"""What a carer should know: long stretches without a turn, and each time the sleeper left the bed."""

from dataclasses import dataclass

import numpy as np

from workbench.algorithms.movement.labels import LIE_DOWN, NO_TURN, SIT_UP, TURNOVERS
from workbench.model.intervals import Spans, covered_s, intersect, subtract
from workbench.model.period import BED_ENTRY, BED_EXIT
from workbench.model.segments import Segment, Segments

LONGEST_WITHOUT_TURN_S = 2 * 3600.0


@dataclass(frozen=True)
class Alert:
    start_s: float
    end_s: float
    label: str  # NO_TURN or BED_EXIT
    text: str
    segment_ids: tuple[int, ...] = ()  # the exit, and the sitting up that led to it


def no_turn_alerts(segments: Segments, recorded: Spans, out_of_bed: Spans) -> list[Alert]:
    """Only recorded time counts towards the two hours, but a gap does not start them anew."""
    if not len(recorded):
        return []
    turns = segments.spans[np.logical_or(*map(segments.labelled, TURNOVERS))]
    # A turn marked as a point in time must still end a stretch.
    turns = np.column_stack([turns[:, 0], np.maximum(turns[:, 1], turns[:, 0] + 1e-3)])
    stretches = subtract((recorded[0, 0], recorded[-1, 1]), np.concatenate([turns, out_of_bed]))
    alerts = []
    for stretch, seen_s in zip(stretches, covered_s(stretches, recorded), strict=True):
        if seen_s >= LONGEST_WITHOUT_TURN_S:
            seen = intersect(stretch, recorded)
            hours, minutes = divmod(int(seen_s // 60), 60)
            text = f"No turn for {hours} h {minutes} min in bed"
            alerts.append(Alert(float(seen[0, 0]), float(seen[-1, 1]), NO_TURN, text))
    return alerts


def exit_alerts(segments: Segments) -> list[Alert]:
    postures = np.any([segments.labelled(label) for label in (SIT_UP, LIE_DOWN, BED_EXIT, BED_ENTRY)], axis=0)
    alerts = []
    before: Segment | None = None
    for segment in segments.where(postures):
        if segment.label == BED_EXIT and before and before.label == SIT_UP:
            text = f"Left the bed {max(segment.start_s - before.end_s, 0):.0f} s after sitting up"
            alerts.append(Alert(before.start_s, segment.end_s, BED_EXIT, text, (segment.id, before.id)))
        elif segment.label == BED_EXIT:
            text = "Left the bed; no sitting up was found before"
            alerts.append(Alert(segment.start_s, segment.end_s, BED_EXIT, text, (segment.id,)))
        before = segment
    return alerts
