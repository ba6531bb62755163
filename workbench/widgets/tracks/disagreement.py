"""Stepping through the places where the active track and another disagree."""

import numpy as np

from workbench.model.consensus import disagreements
from workbench.model.intervals import covered_s
from workbench.model.timetext import length_text
from workbench.model.track import Track
from workbench.model.viewing import scored_within
from workbench.widgets.review.scoring import Scoring
from workbench.widgets.shell.workspace import Workspace


def rival(workspace: Workspace) -> Track | None:
    """The track chosen in the review filter, else the reference, else any other."""
    document = workspace.document
    if workspace.blind or workspace.track is None or workspace.track.topic != "scratch":
        return None
    chosen = document.tracks.get(workspace.service(Scoring).filter.disagrees_with)
    candidates = (chosen, document.reference, document.result, *document.scratch_tracks)
    return next((track for track in candidates if track and track is not workspace.track), None)


def step(workspace: Workspace, direction: int) -> None:
    track, other = workspace.track, rival(workspace)
    assert track and other
    spans = scored_within(workspace.document, disagreements(track, other), track, other)
    ahead = np.flatnonzero((spans[:, 0] - workspace.timeline.cursor_s) * direction > 1e-6)
    if not len(ahead):
        which = "later" if direction > 0 else "earlier"
        workspace.said.emit(f"No {which} disagreement with '{other.name}' ({len(spans)} in all).")
        return
    place = ahead[::direction][0]
    start_s, end_s = spans[place].tolist()
    rows = track.segments.touching(start_s, end_s)
    workspace.playback.pause()
    workspace.select(track.name, track.segments[rows[0]].id if len(rows) else None)
    workspace.timeline.frame(start_s, end_s)
    only = track if covered_s(spans[place : place + 1], track.scratch_spans)[0] else other
    workspace.said.emit(
        f"Disagreement {place + 1} of {len(spans)}: {length_text(end_s - start_s)} only in '{only.name}'."
    )
