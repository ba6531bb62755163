"""Puts an imported track's labels into our words, and tells what the track is about."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import replace

from workbench.algorithms.movement.labels import LABELS as MOVEMENT_LABELS
from workbench.algorithms.movement.labels import NO_TURN
from workbench.algorithms.posture.labels import POSTURES, SUPINE, UNKNOWN
from workbench.analysis.importing.roles import matches
from workbench.io.exports.labels import REJECTED_PREFIX
from workbench.model.document import REFERENCE_NAMES
from workbench.model.segments import POSSIBLE_SCRATCH, SCRATCH, Segment, Status
from workbench.model.sleep import diary_label
from workbench.model.stages import SLEEP, WAKE, stage_of
from workbench.model.track import Topic

_SCRATCHING = (
    r"scratch(ing|es|ed)?|[掻搔]破(行動|動作|運動)?|[掻搔](く|き)(動作|行動)?|(ひっ|引っ)[か掻搔][きく](動作|行動)?"
    r"|スクラッチ|kratzen|grattage|rascado|搔抓|抓挠"
)
# Words that may stand beside it without changing its meaning, unlike 'no', 'possible' or 'start'.
_DETAIL = (
    r"bout|event|episode|left|right|l|r|both|head|face|cheek|neck|ear|nose|scalp|trunk|chest|back|belly"
    r"|abdomen|shoulder|arms?|forearm|elbow|hands?|legs?|thigh|knee|shin|ankle|foot|\d+"
)
_OBVIOUS = re.compile(rf"(?:(?:{_DETAIL}) )*(?:{_SCRATCHING})(?: (?:{_DETAIL}))*")
_STAGE = re.compile(
    r"(sleep )?(stage ?)?(w|wake|awake|n[1-4]|s[1-4]|n?rem( ?[1-4])?|r)|(sleep )?stage( .*)?|覚醒"
    r"|sleep|unscored"
)
_VITALS = re.compile(r"beat|breath|breathing pause")


def our_labels(labels: Iterable[str], given: Mapping[str, str]) -> dict[str, str]:
    """Each label by the user's mapping (`*` is a wildcard), else by its obvious meaning, else as it is."""
    ours = {label: _our_label(label, given) for label in labels}
    return {"": SCRATCH} if ours == {"": ""} and "" not in given else ours


def _our_label(label: str, given: Mapping[str, str]) -> str:
    if label in given:
        return given[label]
    for pattern, ours in reversed(list(given.items())):
        if matches(pattern, label):
            return ours
    words = _words(label)
    if _OBVIOUS.fullmatch(words):
        return POSSIBLE_SCRATCH if re.search("[?？]", label) else SCRATCH
    return POSSIBLE_SCRATCH if words == "possible scratch" else label


def in_our_words(segments: Iterable[Segment], given: Mapping[str, str]) -> list[Segment]:
    """A label that said more than ours is kept as the segment's note."""
    segments = [_unmarked(segment) for segment in segments]
    labels = {segment.label for segment in segments}
    ours = our_labels(labels, given)
    notes = {label: "" if re.fullmatch(_SCRATCHING, _words(label)) else label for label in labels}
    return [
        each
        if ours[each.label] == each.label
        else replace(each, label=ours[each.label], note=each.note or notes[each.label])
        for each in segments
    ]


def may_mean_scratching(label: str) -> bool:
    """Whether a label that does not count is blank, or speaks of scratching without denying it."""
    words = _words(label)
    denied = re.search(r"\b(no|not|non|possible)\b|^no[nt]?scratch", words)
    return label != SCRATCH and not denied and (not label or bool(re.search(_SCRATCHING, words)))


def topic_of(track_name: str, segments: list[Segment], beside_signals: bool) -> Topic:
    """`beside_signals`: these are a recording's own annotations, not a file of scores."""
    labels = {segment.label for segment in segments}
    if labels & {SCRATCH, POSSIBLE_SCRATCH}:
        return "scratch"
    if any(map(diary_label, labels)) and all(
        diary_label(it) or stage_of(it) in (SLEEP, WAKE) for it in labels
    ):
        return "sleep"
    if SUPINE in labels and labels <= {*POSTURES, UNKNOWN}:
        return "posture"
    words = {label: _words(label) for label in labels}
    if sum(bool(_STAGE.fullmatch(words[each.label])) for each in segments) > len(segments) / 2:
        return "stages"
    if track_name.casefold() in REFERENCE_NAMES or not segments:
        return "scratch"
    if labels <= {*MOVEMENT_LABELS, NO_TURN}:
        return "movement"
    if all(map(_VITALS.fullmatch, words.values())):
        return "vitals"
    return "other" if beside_signals else "scratch"


def _unmarked(segment: Segment) -> Segment:
    if not segment.label.startswith(REJECTED_PREFIX):
        return segment
    return replace(segment, label=segment.label.removeprefix(REJECTED_PREFIX), status=Status.REJECTED)


def _words(label: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", label).casefold()))
