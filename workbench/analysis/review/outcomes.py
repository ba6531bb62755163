"""The outcomes of the guided review. They are unknown until a person has answered something."""

from collections.abc import Callable

from workbench.analysis.outcome import Outcome, Scored, Value, part_of
from workbench.analysis.review.state import Estimate, estimate_of
from workbench.analysis.summary.outcomes import summary_of


def _estimate(night: Scored) -> Estimate | None:
    return estimate_of(night.document, night.track)


def _percent(key: str, title: str, definition: str, pick: Callable[[Estimate], Value]) -> Outcome:
    return Outcome(
        key=key,
        title=title,
        unit="%",
        decimals=2,
        definition=definition,
        measure=part_of(_estimate, pick),
        averaged=key == "estimated_tst_percent",  # a mean of limits is no limit of the mean
        order=11,
    )


def _count(key: str, definition: str, measure: Callable[[Scored], Value]) -> Outcome:
    title = key.replace("_", " ").capitalize()
    return Outcome(key=key, title=title, definition=definition, measure=measure, decimals=0, listed=False)


OUTCOMES = (
    _percent(
        "estimated_tst_percent",
        "Estimated TST%",
        "From the guided review, allowing for false and missed bouts. It takes the answers to be right.",
        lambda it: it.tst_percent,
    ),
    _percent(
        "estimated_low_percent",
        "Estimated TST%, at least",
        "Its 95 % range's lower limit.",
        lambda it: it.low,
    ),
    _percent(
        "estimated_high_percent",
        "Estimated TST%, at most",
        "Its 95 % range's upper limit.",
        lambda it: it.high,
    ),
    _count(
        "review_items", "Items answered in the guided review.", part_of(_estimate, lambda it: it.answered)
    ),
    _count(
        "bulk_accepted",
        "Segments accepted for their confidence, unseen.",
        part_of(summary_of, lambda it: it.decisions.bulk),
    ),
)
