"""The outcomes of posture."""

from functools import partial

from workbench.algorithms.posture.labels import LEFT, RIGHT, SUPINE
from workbench.analysis.outcome import Outcome, Scored, part_of
from workbench.analysis.posture.stored import RELIEF_S, Postures


def postures(night: Scored) -> Postures | None:
    return Postures.of(night.document, night.measured)


_duration = partial(Outcome, unit="s", decimals=0, order=65)

OUTCOMES = (
    *(
        _duration(
            key=f"{posture}_s",
            title=f"Time {words}",
            definition=f"The measured time spent {words}. Unknown where no posture is known.",
            measure=part_of(postures, partial(Postures.time_s, posture=posture)),
        )
        for posture, words in {SUPINE: "supine", LEFT: "on the left side", RIGHT: "on the right side"}.items()
    ),
    _duration(
        key="unknown_posture_s",
        title="Time in no known posture",
        definition="The rest of the measured time: turning, sitting, out of bed, or not to be told.",
        measure=part_of(postures, lambda it: it.unknown_s),
        averaged=False,
    ),
    _duration(
        key="longest_posture_s",
        title="Longest time in one posture",
        definition=f"The longest spell in one known posture. Under {RELIEF_S:g} s of unknown posture "
        "does not end it. Where much is unknown, the true spell may be longer.",
        measure=part_of(postures, lambda it: it.longest[0] if it.longest else None),
    ),
    Outcome(
        key="posture_source",
        title="Posture from",
        decimals=None,
        definition="A pressure mat, the bed's legs (checked on simulation only), a file or a person.",
        measure=part_of(postures, lambda it: it.source),
        order=66,
    ),
)
