"""Where this user stopped in each session. It is kept with the preferences, so looking changes no file."""

import numpy as np

from workbench.widgets.shell import preferences
from workbench.widgets.shell.workspace import Workspace

_SESSIONS = 100


def keep(workspace: Workspace) -> None:
    timeline, track, segment = workspace.timeline, workspace.track, workspace.segment
    workspace.memory["place"] = {
        "revision": workspace.session.revision,
        "clinician": workspace.clinician,
        "view_s": [timeline.start_s, timeline.end_s, timeline.cursor_s],
        "selection": [track.name if track else "", segment.id if segment else None],
    }
    workspace.memory["clock_time"] = workspace.clock_time
    preferences.put("clinician", workspace.clinician)
    others = [item for item in preferences.get("places", {}).items() if item[0] != workspace.session.id]
    preferences.put("places", dict([*others[-_SESSIONS:], (workspace.session.id, workspace.memory)]))


def recall(workspace: Workspace) -> None:
    memory = workspace.memory = preferences.get("places", {}).get(workspace.session.id, {})
    workspace.clock_time = memory.get("clock_time", False)
    workspace.clinician = preferences.get("clinician", False) and not workspace.blind
    place = memory.get("place", {})
    if (place.get("revision"), place.get("clinician")) == (workspace.session.revision, workspace.clinician):
        start_s, end_s, cursor_s = place["view_s"]
        workspace.timeline.show(start_s, end_s)
        workspace.timeline.set_cursor(cursor_s)
        workspace.select(*place["selection"])
    else:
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
