"""Blind scoring. It is part of the document, so that it outlasts a crash and shows in the history."""

from dataclasses import dataclass

from workbench.model.document import Document
from workbench.model.edit import Edit
from workbench.model.errors import InputError
from workbench.model.records import Setting
from workbench.model.track import Track
from workbench.model.track_edits import add_track, unlocked
from workbench.model.viewing import Viewing, viewing_setting


@dataclass(frozen=True)
class Blind:
    """While this is set, only `track` may be seen."""

    track: str
    hide_traces: bool

    @classmethod
    def of(cls, document: Document) -> "Blind | None":
        blind = BLIND.get(document)
        return blind if blind and blind.track in document.tracks else None


BLIND = Setting("blind_scoring", Blind)


def start_blind(document: Document, blind: Blind, author: str, camera: str = "") -> Edit:
    """Begin a new track on the clock of the camera watched, or go on with one's own that was only blind."""
    setting = BLIND.put(blind)
    if blind.track not in document.tracks:
        parts = [each for each in document.videos if each.video and camera in ("", each.video.camera)]
        track = Track(name=blind.track, author=author, source_id=parts[0].id if parts else None, blind=True)
        unseen = [viewing_setting(track.name).put(Viewing())] if parts else []
        changes = (*add_track(document, track).changes, *unseen, setting)
        return Edit("Start blind scoring", changes, final=True)
    track = unlocked(document, blind.track)
    if not track.blind:
        raise InputError(f"Track '{blind.track}' was not scored blind throughout. Choose a new name.")
    if track.author != author:
        raise InputError(f"Track '{blind.track}' was scored by {track.author}. Choose a new name.")
    return Edit("Resume blind scoring", (setting,), final=True)


def end_blind() -> Edit:
    # Final, or undo would let someone who has seen the other tracks step back into blind scoring.
    return Edit("End blind scoring", (BLIND.put(None),), final=True)
