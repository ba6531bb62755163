"""The detector's verdict on a night."""

from workbench.algorithms.scratch.verdict import Verdict
from workbench.analysis.outcome import Outcome, Scored, part_of
from workbench.analysis.scratch.record import verdict_of


def _verdict(night: Scored) -> Verdict | None:
    return verdict_of(night.track)


OUTCOMES = (
    Outcome(
        key="verdict",
        title="Verdict on the signals",
        decimals=None,
        definition="Whether the detector met anything that is known to mislead it. "
        "Familiar is no proof of a right result.",
        measure=part_of(_verdict, lambda it: it.text),
        order=15,
    ),
    Outcome(
        key="verdict_concerns",
        title="Concerns",
        decimals=None,
        definition="The verdict's reasons as fixed words, to filter by; none for a familiar night.",
        measure=part_of(_verdict, lambda it: "; ".join(each.kind for each in it.concerns) or "none"),
        listed=False,
        order=15,
    ),
)
