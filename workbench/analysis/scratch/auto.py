"""Our own detector, which combines the bed's sensors and the worn ones."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from workbench.algorithms.scratch.bouts import AutoParams, bout_spans, find_bouts
from workbench.algorithms.scratch.evidence import CLIPPED, DEAD_SENSOR, GAP, LOOSE_SENSOR, Evidence
from workbench.algorithms.scratch.profile import FittedNetwork, Sensors
from workbench.algorithms.scratch.verdict import judge
from workbench.analysis.scratch.detector import Detector, Found, Recording
from workbench.analysis.scratch.record import ScratchRun, verdict_advice
from workbench.model.channel import BED_ROLES, WORN_ROLES
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, total_s
from workbench.model.progress import SILENT, Progress
from workbench.model.segments import Segments
from workbench.model.signal import Samples, Series, Signal

if TYPE_CHECKING:
    from workbench.algorithms.scratch.network import Network
    from workbench.io.store.session import Session

_FAULT_WORDS = {
    GAP: "has no readings",
    CLIPPED: "is clipped",
    DEAD_SENSOR: "seems dead",
    LOOSE_SENSOR: "shakes alone, as if loose,",
}
# A fault is worth a warning from this many seconds. Turns clip many rigs for a moment, and the bouts
# concerned carry a flag, so clipping needs this share of the night.
_FAULT_S, _CLIPPED_SHARE = 0.5, 0.02


def evidence_of(recording: Recording) -> Evidence:
    fitted = recording.profile.network if recording.profile else None
    return recording.cached(
        "evidence",
        fitted,
        lambda progress: gather_evidence(recording.session, recording.channels, progress, fitted),
    )


class _Auto(Detector[AutoParams]):
    def find(self, recording: Recording, parameters: AutoParams) -> Found:
        evidence = evidence_of(replace(recording, progress=recording.progress.part(0, 0.9)))
        recording.progress.update(0.9, "Measuring the bouts")
        start_s = evidence.start_s - 0.5 / evidence.rate_hz
        segments = find_bouts(evidence, parameters)
        verdict = judge(evidence, segments)
        if verdict.concerns:
            recording.progress.warn(verdict_advice(verdict))
        return Found(
            segments=Segments.of(segments),
            run=ScratchRun(
                channels=evidence.channels,
                intensity_unit=evidence.intensity_unit,
                calibration=evidence.notes,
                verdict=verdict,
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
    session: "Session",
    channels: Sequence[str] = (),
    progress: Progress = SILENT,
    fitted: FittedNetwork | None = None,
) -> Evidence:
    """The slow stage of `auto`, from bed sensors, worn sensors or both."""
    from workbench.algorithms.scratch.bed.evidence import bed_evidence
    from workbench.algorithms.scratch.combining import combined
    from workbench.algorithms.scratch.worn.evidence import worn_evidence

    bed, worn = _signals(session, channels, progress)
    if fitted and not (bed if fitted.sensors == "bed" else worn):
        progress.warn(f"The profile's network is for {fitted.sensors} sensors; only its settings apply here.")
    share, resonance_hz = len(bed) / (len(bed) + len(worn)), _tapped_hz(session)
    found, refusals = [], []
    for signals, read in (
        (
            bed,
            lambda: bed_evidence(
                bed, progress.part(0, share), resonance_hz=resonance_hz, network=network_for("bed", fitted)
            ),
        ),
        (worn, lambda: worn_evidence(worn, progress.part(share, 1), network=network_for("worn", fitted))),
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


def deciding_sensors(document: Document, channels: Sequence[str]) -> Sensors:
    return "bed" if any(document.channel(name).role in BED_ROLES for name in channels) else "worn"


def features_of(
    session: "Session", channels: Sequence[str], progress: Progress
) -> Iterator[tuple[float, Samples]]:
    """What the deciding sensors' network is shown, stretch by stretch. Detection gives the warnings."""
    from workbench.algorithms.scratch.bed.evidence import bed_features
    from workbench.algorithms.scratch.worn.evidence import worn_features

    quiet = progress.without_warnings()
    bed, worn = _signals(session, channels, quiet)
    return bed_features(bed, quiet, resonance_hz=_tapped_hz(session)) if bed else worn_features(worn, quiet)


def network_for(sensors: Sensors, fitted: FittedNetwork | None = None) -> "Network":
    """A profile's network if it is for these sensors, else the shipped one."""
    from workbench.algorithms.scratch.network import shipped_network
    from workbench.algorithms.scratch.refitting import unpacked

    shipped = shipped_network(f"{sensors}_network.json")
    return unpacked(fitted, shipped) if fitted and fitted.sensors == sensors else shipped


def _signals(
    session: "Session", channels: Sequence[str], progress: Progress
) -> tuple[list[Signal], list[Signal]]:
    """The bed's and the worn ones."""
    from workbench.analysis.calibration.stored import calibrated

    signals = [calibrated(session, name, progress) for name in AUTO.channels(session.document, channels)]
    return [each for each in signals if each.role in BED_ROLES], [
        each for each in signals if each.role in WORN_ROLES
    ]


def _tapped_hz(session: "Session") -> float | None:
    from workbench.analysis.calibration.stored import stored_calibration

    calibration = stored_calibration(session.document)
    return calibration.resonance_hz if calibration and calibration.origin == "tap" else None


def _warn(evidence: Evidence, progress: Progress) -> None:
    spans = defaultdict(list)
    for fault in evidence.faults:
        spans[fault.kind, fault.channel].append((fault.start_s, fault.end_s))
    for kind, words in _FAULT_WORDS.items():
        # Turns clip many rigs for a moment; the bouts concerned carry a flag.
        lasting = {name: total_s(found) for (each, name), found in spans.items() if each == kind}
        for name, duration_s in lasting.items():
            if duration_s >= (
                _CLIPPED_SHARE * len(evidence.score) / evidence.rate_hz if kind == CLIPPED else _FAULT_S
            ):
                first_s = min(spans[kind, name])[0]
                progress.warn(f"Channel '{name}' {words} for {duration_s:.1f} s, first at {first_s:.1f} s.")
    if evidence.notes.get("worn_in_step") is False:
        progress.warn(
            f"The worn sensors' clock seems {evidence.notes['worn_lag_s']:+} s off the bed's, so the bed "
            "alone decided. Sync the sources, then detect again."
        )
