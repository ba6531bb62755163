"""The outcomes of movement."""

from workbench.analysis.outcome import Outcome, Scored, part_of
from workbench.analysis.summary.night import Moves, moves


def _moves(night: Scored) -> Moves | None:
    return moves(night.document, night.measured)


OUTCOMES = (
    Outcome(
        key="turnovers",
        title="Turnovers",
        decimals=0,
        definition="Turns to either side in the measured time. Unknown where the sensors cannot show one.",
        measure=part_of(_moves, lambda it: it.turnovers),
        order=60,
    ),
    Outcome(
        key="out_of_bed_s",
        title="Time out of bed",
        unit="s",
        decimals=0,
        definition="From each bed exit to the next entry, between lights-off and lights-on.",
        measure=part_of(_moves, lambda it: it.out_of_bed_s),
        order=60,
    ),
)
