"""Putting a night's recordings on one clock, before anything is found in them."""

from dataclasses import replace

from workbench.algorithms.sync.fitting import AGREES_S
from workbench.analysis.sync import estimate_sync, recordings_of
from workbench.io.store.session import Session
from workbench.model.channel import BED_ROLES
from workbench.model.document import Document
from workbench.model.edit import Edit, PutSetting
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.reports.content import some_names

SYNCED = "batch_sync"  # the setting that holds what came of it, in words


def needs_sync(document: Document) -> bool:
    """Whether a figure rests on two clocks. Watching a video that nothing was scored on would only cost."""
    scored_on = {track.source_id for track in document.scratch_tracks}
    clocks = [source for source in recordings_of(document) if not source.video or source.id in scored_on]
    return len(clocks) > 1 and SYNCED not in document.settings


def sync_edit(session: Session, progress: Progress) -> Edit:
    """Take the clocks whose evidence is good. The bed's own stays, since it decides the measured time."""
    document = session.document
    anchor = next((channel.source_id for channel in document.channels_with(*BED_ROLES)), None)
    try:
        found = estimate_sync(session, reference=anchor, progress=progress)
    except InputError as error:
        return Edit("Sync automatically", (PutSetting(SYNCED, [f"Not synced: {error}"]),))
    moved = [
        f"{found.sources[key].name} by {shift_s:+.2f} s"
        for key, clock in found.clocks.items()
        if abs(shift_s := clock.offset_s - found.sources[key].clock.offset_s) > AGREES_S
    ]
    kept = [found.sources[key].name for key in found.fits if key not in found.clocks]
    said = [f"Sync moved {some_names(moved)}."] * bool(moved)
    said += [f"Not synced, for lack of evidence: {some_names(kept)}."] * bool(kept)
    edit = found.edit(document)
    return replace(edit, changes=(*edit.changes, PutSetting(SYNCED, said)))
