"""Where a night stands in each step, read from the session alone so that everyone sees the same."""

from dataclasses import dataclass
from typing import Literal

from workbench.analysis.review.state import estimate_of
from workbench.analysis.scratch.detectors import DEFAULT, detectors
from workbench.model.advice import Advice
from workbench.model.document import Document
from workbench.model.plural import count_text
from workbench.model.synced import unsynced_videos
from workbench.widgets.shell.steps import Step

PURPOSES: dict[Step, str] = {
    "load": "See what was read, check the signals, and mark lights-off and lights-on",
    "sync": "Put the video and the sensors on one clock",
    "detect": "Find scratching, and other things in the signals",
    "review": "Check the bouts beside the video, and sign off",
    "report": "Compare with the reference, and write the report",
}


@dataclass(frozen=True)
class Next:
    text: str
    action_id: str


@dataclass(frozen=True)
class Standing:
    state: Literal["done", "open", "problem", "needless"]
    words: str
    next: Next | None = None


def standings(document: Document) -> dict[Step, Standing]:
    return {
        "load": _load(document),
        "sync": _sync(document),
        "detect": _detect(document),
        "review": _review(document),
        "report": _report(document),
    }


def next_up(found: dict[Step, Standing]) -> tuple[Step, Next] | None:
    """The first thing left after the last step that is done: nobody is sent back for one they skipped."""
    steps = list(found.items())
    reached = max((place for place, (_, each) in enumerate(steps) if each.state == "done"), default=0)
    return next(((step, each.next) for step, each in steps[reached:] if each.next), None)


def _detectable(document: Document) -> bool:
    return detectors()[DEFAULT].can_read(document)


def undetectable(document: Document) -> list[Advice]:
    if not document.channels or _detectable(document) or document.scratch_tracks:
        return []
    problem = "Scratching cannot be detected yet: no channel is known to be a bed sensor or a worn one."
    return [Advice(problem, "files.roles", "files.add")]


def _load(document: Document) -> Standing:
    if document.channels and not _detectable(document):
        return Standing("problem", "no scratch sensor", Next("Set channel roles…", "files.roles"))
    if document.channels:
        return Standing("done", count_text(len(document.channels), "channel"))
    if document.videos:
        return Standing("done", "video only")
    if document.tracks:
        return Standing("done", "events only")
    return Standing("open", "nothing yet", Next("Add files…", "files.add"))


def _sync(document: Document) -> Standing:
    timed = [source for source in document.sources.values() if source.kind != "events"]
    if len(timed) < 2:
        return Standing("needless", "one clock")
    # A start time in a file places it, but only a sync checks it.
    checked = not unsynced_videos(document) if document.videos else any(each.synced for each in timed)
    if checked:
        return Standing("done", "set")
    return Standing("open", "not checked", Next("Find the sync", "sync.find"))


def _detect(document: Document) -> Standing:
    result = document.result
    detected = [track for track in document.scratch_tracks if track.origin == "detector"]
    if detected:
        track = result if result and result.origin == "detector" else detected[-1]
        return Standing("done", count_text(track.segments.counted.sum(), "bout"))
    if not _detectable(document):
        return Standing("needless", "no sensor")
    if result and result.origin == "scorer" and len(result.segments):
        return Standing("needless", "not run")
    return Standing("open", "not run", Next("Detect scratching", "detection.run"))


def _review(document: Document) -> Standing:
    track = document.result
    if track is None:
        by_eye = bool(document.videos) and not document.scratch_tracks
        return Standing("open", "nothing yet", Next("Score the video…", "tracks.blind") if by_eye else None)
    if track.signed_by:
        return Standing("done", "signed")
    estimate = estimate_of(document, track)
    if estimate and estimate.precise:
        return Standing("open", "precise", Next("Sign off…", "tracks.sign"))
    if estimate or (track.origin == "detector" and not track.segments.examined.any()):
        words = count_text(estimate.answered, "answer") if estimate else "not begun"
        return Standing("open", words, Next("Guided review", "guided.start"))
    if waiting := int((track.segments.flagged & track.segments.undecided).sum()):
        return Standing("open", f"{waiting:,} flagged", Next("Review the flagged", "go.next"))
    return Standing("open", "not signed", Next("Sign off…", "tracks.sign"))


def _report(document: Document) -> Standing:
    track = document.result or document.reference
    if track is None:
        return Standing("open", "nothing yet")
    return Standing(
        "open", "ready" if track.signed_by else "draft", Next("Write the report…", "results.report")
    )
