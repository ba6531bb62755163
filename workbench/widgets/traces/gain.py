"""The automatic scale of the channels' lanes: the night's own, widened until what is being judged fits."""

from collections.abc import Mapping

import numpy as np

from workbench.io.store.samples import Envelope
from workbench.model.channel import BED_ROLES, LEG_ROLES, WORN_ROLES
from workbench.widgets.shell.workspace import Workspace
from workbench.widgets.traces.lane_data import ChannelLane
from workbench.widgets.traces.scales import round_scale

_PIECES = 40
# Shares of the pieces that must fit. A turn that takes up little of the view may run off the lane, since
# fitting it would flatten the scratching beside it.
_OF_SEGMENT, _OF_VIEW = 0.95, 0.85


def automatic_half_ranges(
    workspace: Workspace, in_view: Mapping[ChannelLane, Envelope | None]
) -> dict[str, float]:
    """Like sensors share a scale, since which of them reads most tells where the scratching is."""
    timeline, segment = workspace.timeline, workspace.segment
    span_s, share = (timeline.start_s, timeline.end_s), _OF_VIEW
    if segment and segment.duration_s and segment.start_s < span_s[1] and segment.end_s > span_s[0]:
        span_s, share = (segment.start_s, segment.end_s), _OF_SEGMENT
    reaches: dict[tuple[object, ...], float] = {}
    for lane, envelope in in_view.items():
        reach = max(0.95 * lane.survey[1], _reach(envelope, span_s, share) if envelope else 0.0)
        reaches[_kind(lane)] = max(reach, reaches.get(_kind(lane), 0.0))
    return {lane.name: round_scale(reaches[_kind(lane)]) for lane in in_view}


def _reach(envelope: Envelope, span_s: tuple[float, float], share: float) -> float:
    """Half the swing that this share of the stretch's pieces stay within."""
    first, stop = envelope.times_s.searchsorted(span_s)
    if stop <= first:
        return 0.0
    starts = np.arange(0, stop - first, -(-(stop - first) // _PIECES))
    high, low = envelope.high[first:stop], envelope.low[first:stop]
    swings = np.sort(np.fmax.reduceat(high, starts) - np.fmin.reduceat(low, starts))
    known = int(swings.searchsorted(np.inf))
    return float(swings[round(share * (known - 1))]) / 2 if known else 0.0


def _kind(lane: ChannelLane) -> tuple[object, ...]:
    role = lane.channel.role
    family = "leg" if role in LEG_ROLES else role if role in BED_ROLES + WORN_ROLES else lane.name
    return family, lane.unit, lane.channel.source_id
