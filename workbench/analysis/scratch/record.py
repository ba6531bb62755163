"""What a session keeps of a run of a scratch detector."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from workbench.algorithms.scratch.profile import ProfileRecord
from workbench.algorithms.scratch.verdict import Verdict
from workbench.model.advice import Advice
from workbench.model.track import Run, Track


@dataclass(frozen=True, kw_only=True)
class ScratchRun(Run):
    profile: ProfileRecord | None = None
    intensity_unit: str = ""
    calibration: Mapping[str, object] = field(default_factory=dict)  # for people: nothing reads it back
    faults: tuple[tuple[float, float, str, str], ...] = ()  # own start and end in s, kind, channel
    sensor: str = ""  # its row in the table of sensors, where each was run alone
    verdict: Verdict | None = None  # None where the method gives none


def verdict_of(track: Track | None) -> Verdict | None:
    return ScratchRun.of(track).verdict if track else None


def verdict_advice(verdict: Verdict) -> Advice:
    return Advice(verdict.text, elsewhere="Review the night before you rely on its figures.")
