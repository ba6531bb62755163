"""Putting a night's recordings on one clock, before anything is found in them."""

from dataclasses import replace

from workbench.algorithms.sync.fitting import AGREES_S
from workbench.analysis.sync import Sync, estimate_sync, recordings_of
from workbench.io.store.session import Session
from workbench.model.channel import BED_ROLES
from workbench.model.document import Document
from workbench.model.edit import Edit
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.records import Setting
from workbench.reports.content import some_names

SYNCED = Setting("batch_sync", list[str])  # what came of it, in words


def needs_sync(document: Document) -> bool:
    """Whether a figure rests on two clocks. Watching a video that nothing was scored on would only cost."""
    scored_on = {track.source_id for track in document.scratch_tracks}
    clocks = [source for source in recordings_of(document) if not source.video or source.id in scored_on]
    return len(clocks) > 1 and SYNCED.get(document) is None


def sync_edit(session: Session, progress: Progress) -> Edit:
    """Take the clocks whose evidence is good. The bed's own stays, since it decides the measured time."""
    document = session.document
    anchor = next((channel.source_id for channel in document.channels_with(*BED_ROLES)), None)
    try:
        found = estimate_sync(session, reference=anchor, progress=progress)
    except InputError as error:
        return Edit("Sync automatically", (SYNCED.put([f"Not synced: {error}"]),))
    kept = [found.sources[key].name for key in found.fits if key not in found.clocks]
    shifts_s = {key: _largest_shift_s(found, key) for key in found.clocks}
    off = {key: shift_s for key, shift_s in shifts_s.items() if abs(shift_s) > AGREES_S}
    moved = [f"{found.sources[key].name} by up to {shift_s:+.2f} s" for key, shift_s in off.items()]
    # Signals that agree as they lie may well share one clock, which an estimate would only blur.
    taken = {key: fit for key, fit in found.fits.items() if key in off or found.sources[key].video}
    said = [f"Sync moved {some_names(moved)}."] * bool(moved)
    said += [f"Not synced, for lack of evidence: {some_names(kept)}."] * bool(kept)
    edit = replace(found, fits=taken).edit(document)
    return replace(edit, changes=(*edit.changes, SYNCED.put(said)))


def _largest_shift_s(found: Sync, key: int) -> float:
    """With drift, one end of a recording moves farther than the other."""
    old, new, activity = found.sources[key].clock, found.clocks[key], found.activity[key]
    ends_s = (activity.start_s, activity.end_s)
    return max((new.to_session(own_s) - old.to_session(own_s) for own_s in ends_s), key=abs)
