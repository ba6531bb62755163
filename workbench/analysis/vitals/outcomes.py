"""The outcomes of heartbeat and breathing."""

from workbench.analysis.outcome import Outcome, Scored, part_of
from workbench.analysis.summary.night import Rate, vital_rates


def _rates(night: Scored) -> tuple[Rate, Rate] | None:
    return vital_rates(night.document, night.measured)


_MEDIAN = "The median over the measured 30 s epochs in which it is reliable."
OUTCOMES = (
    Outcome(
        key="heart_bpm",
        title="Heart rate",
        unit="beats/min",
        definition=_MEDIAN,
        measure=part_of(_rates, lambda it: it[0].percentile(50)),
        order=70,
    ),
    Outcome(
        key="breaths_per_min",
        title="Breathing rate",
        unit="breaths/min",
        definition=_MEDIAN,
        measure=part_of(_rates, lambda it: it[1].percentile(50)),
        order=70,
    ),
)
