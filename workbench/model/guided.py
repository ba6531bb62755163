"""What a session keeps of a track's guided review: the sampling plan, and what has been watched.

A plan's times are on the own clock of the track's source, so that it moves with the track's sync.
What the person saw is not kept here: it goes into the track.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from workbench.model.records import Setting

PLAN_KEY = "review_plan:"  # followed by the track's name
ANSWERS_KEY = "review_answers:"
DEFAULT_PRECISION_PERCENT = 15.0

StoredSpans = tuple[tuple[float, float], ...]
Runs = tuple[tuple[int, int], ...]  # each [first, stop)


class Stratum(StrEnum):
    """Kinds of time that are sampled apart, in the order in which each is first shown."""

    DOUBTFUL = "doubtful"
    UNSUPPORTED = "unsupported"
    LIKELY = "likely"
    SUSPECT = "suspect"
    SET_ASIDE = "set_aside"
    SUSTAINED = "sustained"
    BRIEF = "brief"
    SURE = "sure"
    UNSENSED = "unsensed"
    STILL = "still"


REASONS = {
    Stratum.DOUBTFUL: "doubtful proposal",
    Stratum.UNSUPPORTED: "proposal that the signals do not support",
    Stratum.LIKELY: "unexplained activity that looks like scratching",
    Stratum.SUSPECT: "near miss",
    Stratum.SET_ASIDE: "segment that does not count",
    Stratum.SUSTAINED: "unexplained lasting activity",
    Stratum.BRIEF: "unexplained brief activity",
    Stratum.SURE: "random check of a sure bout",
    Stratum.UNSENSED: "random check of time that no sensor covers",
    Stratum.STILL: "random check of stillness",
}


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Fixed when the review starts, so that no answer changes what can be drawn."""

    track_created: str  # a new run under the same name is another track
    seed: int
    longest_item_s: float
    strata_s: Mapping[Stratum, StoredSpans]
    counted_s: StoredSpans  # what the track counted then
    suggested_s: StoredSpans  # likely edges, for activity that turns out to be scratching


@dataclass(frozen=True, kw_only=True)
class Answers:
    """Items go by their numbers in the plan's draw. They come up in runs, so this stays small."""

    watched: Runs = ()
    unclear: Runs = ()  # those of which the person could not tell
    latest_s: tuple[float, float] | None = None  # the item last answered, for the history
    precision_percent: float = DEFAULT_PRECISION_PERCENT  # how near the estimate both limits should come


def plan_setting(track: str) -> Setting[Plan]:
    return Setting(PLAN_KEY + track, Plan)


def answers_setting(track: str) -> Setting[Answers]:
    return Setting(ANSWERS_KEY + track, Answers)
