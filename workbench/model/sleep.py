"""Sleep as a session holds it: what was found or edited, under any imported hypnogram or diary."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from workbench.model.document import Document
from workbench.model.intervals import Spans, as_spans, intersect, subtract, total_s, union
from workbench.model.segments import Segments
from workbench.model.stages import ASLEEP, SLEEP, WAKE, stage_of
from workbench.model.track import Run, Track

OPPORTUNITY, NON_WEAR = "sleep_opportunity", "non_wear"
LABELS = (SLEEP, WAKE, OPPORTUNITY, NON_WEAR)
WRIST, BED = "wrist", "bed"
_LIGHTS_OFF, _LIGHTS_ON = "lights_off", "lights_on"
_DIARY_WORDS = {
    OPPORTUNITY: r"(total )?sleep (opportunity|period|window)|tso|(time )?in bed|tib|rest interval|就床",
    NON_WEAR: r"non ?wear|not worn|off wrist|非装着",
    _LIGHTS_OFF: r"lights? ?(off|out)|bed ?time|went to bed|消灯|就寝",
    _LIGHTS_ON: r"lights? ?on|rise time|got up|get up time|点灯|起床",
}
# Scored epochs farther apart than this belong to different sleeps.
_BETWEEN_SLEEPS_S = 4 * 3600.0
_NONE = as_spans([])
CHANCE_LANE = "chance of sleep"
SHORTEST_S = 3600.0  # of a recording; the model of sleep looks about half an hour each way


@dataclass(frozen=True, kw_only=True)
class SleepRun(Run):
    """Its method is WRIST or BED, or empty where only imported tracks were read."""

    imported: tuple[str, ...] = ()  # the hypnograms and diaries that the track took in
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Sleep:
    asleep: Spans
    awake: Spans
    opportunities: Spans  # one a day
    non_wear: Spans
    source: str = ""  # of sleep and wake, in words
    opportunity_source: str = ""

    def under(self, stated: "Sleep") -> "Sleep":
        """With `stated` in its place wherever that says anything."""
        scored = np.r_[stated.asleep, stated.awake]
        # A stated opportunity also stands for the pieces that were found beside it.
        near = stated.opportunities + np.array([-1, 1]) * _BETWEEN_SLEEPS_S
        kept = as_spans([each for each in self.opportunities if not len(intersect(each, near))])
        asleep, awake = subtract(self.asleep, scored), subtract(self.awake, scored)
        opportunities = union(np.r_[kept, stated.opportunities])
        mixed = total_s(intersect(np.r_[asleep, awake], opportunities)) > 0.05 * total_s(opportunities)
        return Sleep(
            asleep=union(np.r_[asleep, stated.asleep]),
            awake=union(np.r_[awake, stated.awake]),
            opportunities=opportunities,
            non_wear=union(np.r_[self.non_wear, stated.non_wear]),
            source=_both(stated.source, self.source if mixed or not len(scored) else ""),
            opportunity_source=_both(stated.opportunity_source, self.opportunity_source * bool(len(kept))),
        )


NO_SLEEP = Sleep(asleep=_NONE, awake=_NONE, opportunities=_NONE, non_wear=_NONE)


def diary_label(label: str) -> str | None:
    """What a sleep diary means by a label, if it is about the time in bed or about wear."""
    words = " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", label).casefold()))
    return next((ours for ours, pattern in _DIARY_WORDS.items() if re.fullmatch(pattern, words)), None)


def sleep_track(document: Document) -> Track | None:
    """The found or drawn one that a person last worked on, else the latest."""
    tracks = document.tracks.values()
    return document.foremost(each for each in tracks if each.topic == "sleep" and each.origin != "imported")


def stated_tracks(document: Document) -> list[Track]:
    """Hypnograms, then diaries; a later one prevails over an earlier one."""
    tracks = document.tracks.values()
    diaries = [each for each in tracks if each.topic == "sleep" and each.origin == "imported"]
    return [each for each in tracks if each.topic == "stages"] + diaries


def sleep_of(document: Document, lights_s: tuple[float, float] = (-np.inf, np.inf)) -> Sleep:
    """Lights-off and lights-on, where a person set them, are the ends of the sleep opportunity."""
    track, stated = sleep_track(document), stated_tracks(document)
    sleep = NO_SLEEP
    if track is not None:
        run, edited = SleepRun.of(track), track.name in document.worked_on
        sleep = _read(track.segments, _source(run, edited), document.extent_s[1])
        if edited:  # a person's corrections of a hypnogram that the track took in must stand
            stated = [each for each in stated if each.name not in run.imported]
    sleep = with_stated(sleep, stated, document.extent_s[1])
    if not np.isfinite(lights_s).any():
        return sleep
    lit = intersect(sleep.opportunities, lights_s)
    if len(lit) <= 1:
        ends_s = np.where(np.isfinite(lights_s), lights_s, lit[0] if len(lit) else np.nan)
        lit = as_spans(ends_s) if np.isfinite(ends_s).all() else _NONE
    return replace(sleep, opportunities=lit, opportunity_source="lights-off and lights-on" * bool(len(lit)))


def with_stated(sleep: Sleep, tracks: Iterable[Track], end_s: float) -> Sleep:
    stated = NO_SLEEP
    scored: list[Spans] = []
    for track in tracks:
        own = _read(track.segments, "hypnogram" if track.topic == "stages" else "diary or file", end_s)
        # Without an opportunity of its own, the time that it scores is the time in bed.
        scored.append(union(np.r_[own.asleep, own.awake], bridge_s=_BETWEEN_SLEEPS_S))
        if not len(own.awake):  # it lists only the sleep
            own = replace(own, awake=subtract(scored[-1], own.asleep))
        stated = stated.under(own)
    if not scored:
        return sleep
    spanned = replace(NO_SLEEP, opportunities=union(np.concatenate(scored)), opportunity_source=stated.source)
    return sleep.under(spanned.under(stated))


def _read(segments: Segments, source: str, end_s: float) -> Sleep:
    segments = segments.where(segments.standing)
    meanings = {
        label: diary_label(label) or stage_of(label) or "" for label in set(segments.columns["label"])
    }
    labels = np.array([meanings[label] for label in segments.columns["label"]], str)
    spans, is_asleep, is_awake = segments.spans.copy(), np.isin(labels, ASLEEP), labels == WAKE
    staged = ~np.isin(labels, list(_DIARY_WORDS))
    if staged.any() and not np.diff(spans[staged]).any():  # the moments at which the stage changes
        spans[staged, 1] = np.r_[spans[staged, 0][1:], end_s]
    # Where sleep and wake overlap, a person's segment prevails over a found one, and otherwise wake.
    decided = ~segments.undecided
    awake = union(np.r_[subtract(spans[is_awake], spans[is_asleep & decided]), spans[is_awake & decided]])
    asleep = subtract(spans[is_asleep], awake)
    opportunities = union(np.r_[spans[labels == OPPORTUNITY], _lights_out(spans[:, 0], labels)])
    return Sleep(
        asleep=asleep,
        awake=awake,
        opportunities=opportunities,
        non_wear=union(spans[labels == NON_WEAR]),
        source=source * bool(len(asleep) or len(awake)),
        opportunity_source=source * bool(len(opportunities)),
    )


def _lights_out(times_s: np.ndarray, labels: np.ndarray) -> Spans:
    """Each lights-off with the lights-on that follows it directly, and within a day."""
    rows = np.flatnonzero(np.isin(labels, (_LIGHTS_OFF, _LIGHTS_ON)))
    paired = (labels[rows[:-1]] == _LIGHTS_OFF) & (labels[rows[1:]] == _LIGHTS_ON)
    spans = np.column_stack([times_s[rows[:-1]], times_s[rows[1:]]])[paired]
    return spans[spans[:, 1] - spans[:, 0] < 86_400]


def _source(run: SleepRun, edited: bool) -> str:
    sensor = {WRIST: WRIST, BED: "bed (unvalidated)"}.get(run.method, "")
    found = _both("imported" * bool(run.imported), sensor)
    return f"{found}, edited" if found and edited else found or "manual"


def _both(first: str, second: str) -> str:
    return " and ".join(dict.fromkeys(filter(None, (first, second))))
