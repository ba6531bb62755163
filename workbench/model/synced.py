"""Whether anybody has checked a source's clock, and the evidence of an automatic sync."""

from dataclasses import dataclass, replace

from workbench.model.document import Document
from workbench.model.edit import Edit, PutSource
from workbench.model.records import Setting
from workbench.model.source import Clock, Source, Synced


@dataclass(frozen=True, kw_only=True)
class AppliedFit:
    reference: int  # the source that it was placed against
    offset_s: float
    drift_ppm: float
    confidence: float
    uncertainty_s: float | None
    message: str
    matches: tuple[tuple[float, float], ...]  # own time and session time


EVIDENCE = Setting("sync", dict[int, AppliedFit])  # the latest of each source, by its id

WORDS: dict[Synced, str] = {
    "": "not synced",
    "by hand": "synced by hand",
    "automatically": "synced automatically",
    "confirmed": "sync confirmed",
}


def sync_states(document: Document) -> dict[int, Synced]:
    """By source id, for every video. Empty without signals, for then there is nothing to be in sync with."""
    signals = next((each for each in document.sources.values() if each.kind == "signals"), None)
    if signals is None:
        return {}
    fitted = EVIDENCE.get(document) or {}

    def own(source: Source) -> Synced:
        if source.synced:
            return source.synced
        # Version 1 sessions do not say, but there only a sync moved a file that has no start time.
        moved = not source.placed_by and source.start_time is None and source.clock != Clock()
        return "automatically" if source.id in fitted else "by hand" if moved else ""

    # Moving the signals to the only camera is as good as moving the camera to them.
    one_camera = len({each.video.camera for each in document.videos if each.video}) == 1
    return {each.id: own(each) or (signals.synced if one_camera else "") for each in document.videos}


def unsynced_videos(document: Document) -> list[Source]:
    return [document.sources[key] for key, state in sync_states(document).items() if not state]


def confirm_sync(document: Document) -> Edit:
    """A person vouches for the videos as they lie."""
    confirmed = (replace(source, synced="confirmed") for source in unsynced_videos(document))
    return Edit("Confirm the sync", tuple(map(PutSource, confirmed)))
