"""Where this user stopped in each session."""

from dataclasses import dataclass

import numpy as np

from workbench.model.records import Setting
from workbench.widgets.shell import preferences
from workbench.widgets.shell.steps import Step
from workbench.widgets.shell.workspace import Workspace


@dataclass(frozen=True, kw_only=True)
class Place:
    revision: str  # of the session; the place holds only while nobody else has edited it
    clinician: bool
    step: Step = "review"
    view_s: tuple[float, float, float]  # start, end and cursor
    selection: tuple[str, int | None]  # track and segment


_PLACE, _CLOCK_TIME = Setting("place", Place), Setting("clock_time", bool)


def keep(workspace: Workspace) -> None:
    timeline, track, segment = workspace.timeline, workspace.track, workspace.segment
    place = Place(
        revision=workspace.session.revision,
        clinician=workspace.clinician,
        step=workspace.step,
        view_s=(timeline.start_s, timeline.end_s, timeline.cursor_s),
        selection=(track.name if track else "", segment.id if segment else None),
    )
    workspace.memory.put(_PLACE, place)
    workspace.memory.put(_CLOCK_TIME, workspace.clock_time)
    workspace.memory.save()
    preferences.put("clinician", workspace.clinician)


def recall(workspace: Workspace) -> None:
    workspace.clock_time = bool(workspace.memory.get(_CLOCK_TIME))
    workspace.clinician = preferences.get("clinician", False) and not workspace.blind
    place = workspace.memory.get(_PLACE)
    if place and (place.revision, place.clinician) == (workspace.session.revision, workspace.clinician):
        start_s, end_s, cursor_s = place.view_s
        workspace.step = place.step
        workspace.timeline.show(start_s, end_s)
        workspace.timeline.set_cursor(cursor_s)
        workspace.select(*place.selection)
    else:
        document = workspace.document
        untouched = document.channels and not (document.result or workspace.clinician or workspace.blind)
        workspace.step = "load" if untouched else "review"
        go_to_first_undecided(workspace)


def go_to_first_undecided(workspace: Workspace) -> None:
    """After a crash, or someone else's work, the edits themselves tell where scoring stopped."""
    tracks = workspace.document.tracks
    workspace.select(next((name for name in workspace.document.worked_on if name in tracks), ""))
    track = workspace.track
    if track is None:
        return
    segments = track.segments
    rows = np.flatnonzero(segments.flagged) if workspace.clinician else np.arange(len(segments))
    if len(rows):
        undecided = rows[segments.undecided[rows]]
        row = undecided[0] if len(undecided) else rows[-1 if track.origin == "scorer" else 0]
        workspace.select(track.name, segments[row].id, frame=True)
