"""A session's movements as they stand, with a person's edits: counts, alerts and the sleeper's place."""

from dataclasses import dataclass

import numpy as np

from workbench.algorithms.movement.alerts import Alert, exit_alerts, no_turn_alerts
from workbench.algorithms.movement.labels import LABELS, P_FH, P_RL, TURNOVER_LEFT, TURNOVER_RIGHT
from workbench.model.channel import LEG_ROLES
from workbench.model.document import Document
from workbench.model.intervals import Spans, subtract, total_s
from workbench.model.period import BED_ENTRY, BED_EXIT, out_of_bed_spans
from workbench.model.records import Setting
from workbench.model.track import Run, Track

MOVEMENTS = "movements"  # the track's usual name


@dataclass(frozen=True, kw_only=True)
class MovementRun(Run):
    calibrated: bool = False
    untold: tuple[str, ...] = ()  # the undetectable labels, whose count is unknown; stored under this name
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Scale:
    """What turns the latest run's lanes into a place on the bed."""

    body_weight: float | None = None  # in the lanes' unit
    weighed: bool = False  # at a bed exit or entry, and not only estimated


SCALE = Setting("movements", Scale)


@dataclass(frozen=True, kw_only=True)
class MovementSummary:
    track: str
    counts: dict[str, int]  # by label, without rejected segments
    undetectable: list[str]  # labels that the sensors cannot give
    in_bed_s: float
    alerts: list[Alert]
    notes: list[str]

    def count_text(self, label: str) -> str:
        return "unknown" if label in self.undetectable and not self.counts[label] else str(self.counts[label])


@dataclass(frozen=True, kw_only=True)
class Place:
    """The centre of gravity, from where it lay at first, in shares of the bed's width and length."""

    right: float | None
    foot: float | None
    weighed: bool  # False where the scale is only estimated


def undetectable_labels(track: Track) -> list[str]:
    """The labels of which a count of none means nothing. A file or a person may not have looked for them."""
    if track.origin == "detector":
        return list(MovementRun.of(track).untold)
    used = set(track.segments.columns["label"])
    for pair in ({TURNOVER_LEFT, TURNOVER_RIGHT}, {BED_EXIT, BED_ENTRY}):
        used |= pair if used & pair else set()
    return [label for label in LABELS if label not in used]


def summarise_movements(document: Document) -> MovementSummary | None:
    track = document.movements
    if track is None:
        return None
    recorded, away = _recorded(document), out_of_bed_spans(document)
    alerts = exit_alerts(track.segments)
    undetectable = undetectable_labels(track)
    if TURNOVER_LEFT not in undetectable:
        alerts += no_turn_alerts(track.segments, recorded, away)
    return MovementSummary(
        track=track.name,
        counts={label: int(track.segments.labelled(label).sum()) for label in LABELS},
        undetectable=undetectable,
        in_bed_s=total_s(subtract(recorded, away)),
        alerts=sorted(alerts, key=lambda alert: alert.start_s),
        notes=list(MovementRun.of(track).notes),
    )


def place_at(document: Document, time_s: float) -> Place | None:
    """None where the lanes say nothing: in a gap, with the bed empty, or before any run."""
    scale = SCALE.get(document) or Scale()

    def share(name: str) -> float | None:
        lane = document.series.get(name)
        index = int(np.floor((time_s - lane.start_s) * lane.rate_hz)) if lane else -1
        if lane is None or not 0 <= index < len(lane.values) or np.isnan(lane.values[index]):
            return None
        # Moving the whole weight across the whole bed would change the difference of two legs by that weight.
        return float(lane.values[index]) / scale.body_weight if scale.body_weight else 0.0

    right, foot = share(P_RL), share(P_FH)
    if right is None and foot is None:
        return None
    return Place(right=right, foot=foot, weighed=scale.weighed)


def _recorded(document: Document) -> Spans:
    legs = document.channels_with(*LEG_ROLES)
    return document.recorded(legs) if legs else np.array([document.extent_s])
