"""Our own detector, which combines the bed's sensors and the worn ones."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from workbench.algorithms.scratch.bouts import AutoParams, bout_spans, find_bouts
from workbench.algorithms.scratch.evidence import CLIPPED, DEAD_SENSOR, GAP, LOOSE_SENSOR, Evidence
from workbench.analysis.scratch.detector import Detector, Found, Recording
from workbench.analysis.scratch.record import ScratchRun
from workbench.model.channel import BED_ROLES, WORN_ROLES
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, total_s
from workbench.model.progress import SILENT, Progress
from workbench.model.segments import Segments
from workbench.model.signal import Series

if TYPE_CHECKING:
    from workbench.io.store.session import Session

_FAULT_WORDS = {
    GAP: "has no readings",
    CLIPPED: "is clipped",
    DEAD_SENSOR: "seems dead",
    LOOSE_SENSOR: "shakes alone, as if loose,",
}


def evidence_of(recording: Recording) -> Evidence:
    return recording.cached(
        "evidence", None, lambda progress: gather_evidence(recording.session, recording.channels, progress)
    )


class _Auto(Detector[AutoParams]):
    def find(self, recording: Recording, parameters: AutoParams) -> Found:
        evidence = evidence_of(replace(recording, progress=recording.progress.part(0, 0.9)))
        recording.progress.update(0.9, "Measuring the bouts")
        start_s = evidence.start_s - 0.5 / evidence.rate_hz
        return Found(
            segments=Segments.of(find_bouts(evidence, parameters)),
            run=ScratchRun(
                channels=evidence.channels, intensity_unit=evidence.intensity_unit, calibration=evidence.notes
            ),
            score=Series.of("score", evidence.score, evidence.rate_hz, start_s=start_s),
            faults=evidence.faults,
        )

    def spans(self, recording: Recording, parameters: AutoParams) -> Spans:
        return bout_spans(evidence_of(recording), parameters)

    def preview(self, recording: Recording, parameters: AutoParams, span_s: tuple[float, float]) -> Segments:
        return Segments.of(find_bouts(evidence_of(recording).unmeasured(), parameters, span_s))


AUTO = _Auto(
    name="auto",
    help="the workbench's own detector",
    run=lambda recording, parameters: find_bouts(evidence_of(recording), parameters),
    roles=(*BED_ROLES, *WORN_ROLES),
    parameters=AutoParams,
)


def gather_evidence(
    session: "Session", channels: Sequence[str] = (), progress: Progress = SILENT
) -> Evidence:
    """The slow stage of `auto`, from bed sensors, worn sensors or both."""
    from workbench.algorithms.scratch.bed.evidence import bed_evidence
    from workbench.algorithms.scratch.combining import combined
    from workbench.algorithms.scratch.worn.evidence import worn_evidence
    from workbench.analysis.calibration.stored import calibrated, stored_calibration

    chosen = [session.document.channel(name) for name in AUTO.channels(session.document, channels)]
    bed = [calibrated(session, each.name, progress) for each in chosen if each.role in BED_ROLES]
    worn = [calibrated(session, each.name, progress) for each in chosen if each.role in WORN_ROLES]
    calibration = stored_calibration(session.document)
    resonance_hz = calibration.resonance_hz if calibration and calibration.origin == "tap" else None
    share = len(bed) / len(chosen)
    found, refusals = [], []
    for signals, read in (
        (bed, lambda: bed_evidence(bed, progress.part(0, share), resonance_hz=resonance_hz)),
        (worn, lambda: worn_evidence(worn, progress.part(share, 1))),
    ):
        try:
            found += [read()] if signals else []
        except InputError as error:
            refusals.append(error)
    if not found:
        raise refusals[0]
    for refusal in refusals:
        progress.warn(str(refusal))
    evidence = combined(*found) if len(found) == 2 else found[0]
    _warn(evidence, progress)
    return evidence


def _warn(evidence: Evidence, progress: Progress) -> None:
    spans = defaultdict(list)
    for fault in evidence.faults:
        spans[fault.kind, fault.channel].append((fault.start_s, fault.end_s))
    for kind, words in _FAULT_WORDS.items():
        # Turns clip many rigs for a moment; the bouts concerned carry a flag.
        lasting = {name: total_s(found) for (each, name), found in spans.items() if each == kind}
        for name, duration_s in lasting.items():
            if duration_s >= (0.02 * len(evidence.score) / evidence.rate_hz if kind == CLIPPED else 0.5):
                first_s = min(spans[kind, name])[0]
                progress.warn(f"Channel '{name}' {words} for {duration_s:.1f} s, first at {first_s:.1f} s.")
    if evidence.notes.get("worn_in_step") is False:
        progress.warn(
            f"The worn sensors' clock seems {evidence.notes['worn_lag_s']:+} s off the bed's, so the bed "
            "alone decided. Sync the sources, then detect again."
        )
