"""The outcomes of scratching, and the state of its review."""

from collections.abc import Callable

from workbench.analysis.outcome import Outcome, Scored, Value, part_of
from workbench.analysis.summary.scratching import Summary, summarise
from workbench.model.track import Run


def summary_of(night: Scored) -> Summary | None:
    return summarise(night.document, night.track, night.measured) if night.track else None


def _method(night: Scored) -> str | None:
    track = night.track
    if track is None:
        return None
    return Run.of(track).method or ("manual" if track.origin == "scorer" else track.origin)


def _outcome(
    key: str, title: str, unit: str, decimals: int, definition: str, pick: Callable[[Summary], Value]
) -> Outcome:
    measure = part_of(summary_of, pick)
    return Outcome(
        key=key, title=title, unit=unit, decimals=decimals, definition=definition, measure=measure, order=10
    )


def _state(
    key: str, definition: str, measure: Callable[[Scored], Value], decimals: int | None = None
) -> Outcome:
    title = key.replace("_", " ").capitalize()
    return Outcome(
        key=key, title=title, definition=definition, measure=measure, decimals=decimals, listed=False
    )


OUTCOMES = (
    _outcome(
        "tst_percent", "TST%", "%", 2, "TST as a share of the measured time, Tm.", lambda it: it.tst_percent
    ),
    _outcome(
        "tst_s",
        "Total scratching time, TST",
        "s",
        1,
        "The measured time covered by scratching that is not rejected. It is not total sleep time.",
        lambda it: it.tst_s,
    ),
    _outcome(
        "tm_s",
        "Measured time, Tm",
        "s",
        0,
        "The recorded time between lights-off and lights-on, less what is excluded.",
        lambda it: it.tm_s,
    ),
    _outcome("bouts", "Bouts", "", 0, "Stretches of scratching in the measured time.", lambda it: it.bouts),
    _outcome(
        "median_bout_s", "Median bout", "s", 1, "The median length of a bout.", lambda it: it.median_bout_s
    ),
    _outcome(
        "longest_bout_s", "Longest bout", "s", 1, "The longest bout's length.", lambda it: it.longest_bout_s
    ),
    _state("track", "The track that the figures come from.", part_of(summary_of, lambda it: it.track)),
    _state("method", "The detector's name, or manual, or imported.", _method),
    _state(
        "review",
        "One of signed, reviewed, partly reviewed, unreviewed and imported.",
        part_of(summary_of, lambda it: it.review),
    ),
    _state("segments", "All of the track's segments.", part_of(summary_of, lambda it: it.segments), 0),
    _state("undecided", "Segments that nobody has decided.", part_of(summary_of, lambda it: it.undecided), 0),
    _state(
        "flagged",
        "Segments that are flagged and not rejected.",
        part_of(summary_of, lambda it: it.flagged),
        0,
    ),
    _state("signed_by", "Who signed the track off.", part_of(summary_of, lambda it: it.signed_by)),
    _state("duration_s", "The recording's length.", lambda night: night.document.duration_s, 2),
    _state("simulated", "Whether the data are simulated.", lambda night: night.document.simulated),
)
