"""Whether a night's signals are like those that the detector knows. It cannot tell that a result is right,
only that it has met something which is known to make one wrong."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from workbench.algorithms.scratch.evidence import (
    DEAD_SENSOR,
    LOOSE_SENSOR,
    STEADY_RHYTHM,
    Concern,
    Evidence,
    fault_spans,
)
from workbench.model.intervals import total_s
from workbench.model.segments import SCRATCH, Segment
from workbench.model.timetext import elapsed_text, length_text

_RHYTHM_S = 15.0  # a shorter one is offered for review, but says little about the night
_FLAGGED_SHARE, _FEWEST_BOUTS = 0.5, 4
# Healthy sleepers scratch for 0.4 % of the night. The least length in seconds for each share that sleep makes
# implausible; an experiment of a few minutes may well be half scratching.
_IMPLAUSIBLE = ((3600.0, 0.25), (600.0, 0.6))
# The score's own estimate of 1 − F1, and the least error in seconds that is worth a word.
_EXPECTED_ERROR, _EXPECTED_ERROR_S = 0.15, 20.0
_UNREAD_SHARE = _FAULTY_SHARE = 0.1
_MOST_TIMES = 3
_PIECE_FRAMES = 100_000  # so that a long night needs no more memory


@dataclass(frozen=True)
class Verdict:
    concerns: tuple[Concern, ...] = ()

    @property
    def text(self) -> str:
        if not self.concerns:
            return "Familiar: the signals are like those that the detector knows."
        return f"Doubtful: {'; '.join(each.words for each in self.concerns)}."


def judge(evidence: Evidence, segments: Sequence[Segment]) -> Verdict:
    """`segments` are what `find_bouts` made of the evidence."""
    return Verdict((*evidence.concerns, *_of_signals(evidence), *_of_result(evidence, segments)))


def _of_signals(evidence: Evidence) -> Iterator[Concern]:
    duration_s = len(evidence.score) / evidence.rate_hz
    if changes_s := evidence.changes_s:
        times = ", ".join(elapsed_text(time_s) for time_s in changes_s[:_MOST_TIMES])
        later = " and later" * (len(changes_s) > _MOST_TIMES)
        yield Concern("changed bed", f"the bed or its sensors changed at about {times}{later}")
    if (unread_s := duration_s - total_s(evidence.known)) > _UNREAD_SHARE * duration_s:
        yield Concern("no signal", f"no sensor could be read for {length_text(unread_s)}")
    faulty_s = total_s(
        np.vstack([fault_spans(evidence.faults, kind) for kind in (DEAD_SENSOR, LOOSE_SENSOR)])
    )
    if faulty_s > _FAULTY_SHARE * duration_s:
        yield Concern("faulty sensor", f"a sensor was dead or loose for {length_text(faulty_s)}")


def _of_result(evidence: Evidence, segments: Sequence[Segment]) -> Iterator[Concern]:
    aside = [each for each in segments if each.flag == STEADY_RHYTHM]
    if (aside_s := sum(each.duration_s for each in aside)) >= _RHYTHM_S:
        hz = max(aside, key=lambda each: each.duration_s).measurements.get("rate_hz")
        pitch = f" (the longest at {hz:.1f} Hz)" if hz else ""
        yield Concern(
            "steady rhythm",
            f"{length_text(aside_s)} of steady rhythm{pitch}, as of a tremor or a machine, was set aside",
        )
    bouts = [each for each in segments if each.label == SCRATCH]
    flagged = sum(bool(each.flag) for each in bouts)
    found_s, known_s = sum(each.duration_s for each in bouts), total_s(evidence.known)
    pieces = np.array_split(evidence.score, len(evidence.score) // _PIECE_FRAMES + 1)
    error_s = sum(float(np.nansum(np.minimum(each, 1 - each))) for each in pieces) / evidence.rate_hz
    if len(bouts) >= _FEWEST_BOUTS and flagged > _FLAGGED_SHARE * len(bouts):
        yield Concern("most bouts flagged", f"{flagged} of {len(bouts)} bouts are flagged")
    elif error_s > max(_EXPECTED_ERROR * 2 * found_s, _EXPECTED_ERROR_S):
        yield Concern(
            "unsure", f"by its own confidence the detector is wrong for about {length_text(error_s)}"
        )
    if any(known_s >= least_s and found_s > share * known_s for least_s, share in _IMPLAUSIBLE):
        yield Concern(
            "implausible share",
            f"{100 * found_s / known_s:.0f} % of the time counts as scratching, implausible in sleep",
        )
