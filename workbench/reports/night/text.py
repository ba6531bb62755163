"""The sentences of a night's report."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

from workbench.algorithms.movement.labels import NO_TURN
from workbench.analysis.calibration.stored import stored_calibration, stored_check
from workbench.analysis.comparison.tracks import is_detected
from workbench.analysis.movement.stored import summarise_movements
from workbench.analysis.review.state import estimate_of
from workbench.analysis.review.wording import assumptions_text, effort_text, precision_text, range_text
from workbench.analysis.scratch.detectors import detectors
from workbench.analysis.scratch.record import ScratchRun
from workbench.analysis.summary.night import Rate, hypnogram
from workbench.analysis.summary.scratching import Summary, review_state
from workbench.analysis.vitals.stored import pause_spans
from workbench.model.channel import BED_ROLES
from workbench.model.document import Document
from workbench.model.intervals import covered_s, subtract, total_s
from workbench.model.period import Period
from workbench.model.plural import count_text
from workbench.model.source import Clock
from workbench.model.timetext import length_text
from workbench.model.track import Run, Track
from workbench.model.version import __version__
from workbench.reports.content import NOT_VALIDATED, some_names
from workbench.reports.night.gathering import MOVEMENTS, SCRATCHING, Night
from workbench.reports.night.sleep import sleep_facts

BED_ON_SIMULATION = (
    "Scratch detection from bed sensors has been validated on simulation only, not on sleepers."
)
_MOST_NAMES = 4
_NOT_AVAILABLE = "Not available from these sensors."


def subtitle(night: Night) -> str:
    start_s, end_s = night.span_s
    if start := night.document.start_time:
        first, last = (start + timedelta(seconds=each + 0.001) for each in (start_s, end_s))
        until = f"{last:%H:%M}" if last.date() == first.date() else f"{last:%Y-%m-%d %H:%M}"
        when = f"{first:%Y-%m-%d %H:%M} to {until} {first:%Z}".strip()
    else:
        when = f"{length_text(end_s - start_s)}; the recording states no date"
    return f"{when} · Track: {night.track.name}" if night.track else when


def notices(night: Night) -> Iterator[str]:
    """What a reader must know before the figures."""
    if warning := _review_warning(night):
        yield warning
    if night.track and _read_a_bed(night.document, night.track):
        yield BED_ON_SIMULATION


def _review_warning(night: Night) -> str:
    """Empty once a person has judged every segment."""
    summary = night.summary
    if night.track is None:
        return f"Scratching was not scored. {night.lacking.get(SCRATCHING, '')}".strip()
    bulk = summary.decisions.bulk
    in_bulk = f" Accepted in bulk, unseen: {count_text(bulk, 'segment')}." * bool(bulk)
    if summary.review == "unreviewed":
        return f"Unreviewed: nobody has checked these results.{in_bulk}"
    if summary.review == "imported":
        return "Imported scoring: it has not been reviewed in the workbench."
    unseen = f"{summary.undecided + bulk:,} of {summary.segments:,} segments are still unreviewed.{in_bulk}"
    if estimate_of(night.document, night.track) and summary.undecided + bulk:
        return f"Checked by sampling: see the estimated TST%. In the track itself, {unseen}"
    if summary.undecided + bulk and is_detected(night.track) and night.track.signed_by:
        return f"Signed off, though {unseen}"
    return f"Partly reviewed: {unseen}" if summary.review == "partly reviewed" else ""


def _read_a_bed(document: Document, track: Track) -> bool:
    bed = {channel.name for channel in document.channels_with(*BED_ROLES)}
    return not bed.isdisjoint(Run.of(track).channels)


def _decisions(summary: Summary) -> str:
    decided = summary.decisions
    counts = {
        "accepted one by one": decided.accepted,
        "accepted": decided.unrecorded,
        "accepted in bulk": decided.bulk,
        "edited": decided.edited,
        "rejected": decided.rejected,
        "added by hand": decided.added,
    }
    return ", ".join(f"{count:,} {how}" for how, count in counts.items() if count)


def _review(summary: Summary) -> str:
    flagged = summary.flagged + summary.flagged_rejected
    fates = {"not yet decided": summary.flagged_undecided, "rejected": summary.flagged_rejected}
    fate = ", ".join(f"{count:,} {what}" for what, count in fates.items() if count)
    states = filter(None, (_decisions(summary), f"{summary.undecided:,} unreviewed"))
    state = "taken as imported" if summary.review == "imported" else ", ".join(states)
    return (
        f"{count_text(summary.segments, 'segment')}: {state}; {flagged:,} flagged{f' ({fate})' * bool(fate)}."
    )


def facts(night: Night) -> Iterator[tuple[str, str]]:
    yield from sleep_facts(night)
    yield "Turnovers", _turnovers(night)
    yield "Time out of bed", _out_of_bed(night)
    heart, breathing = night.rates or (None, None)
    pauses = int((covered_s(pause_spans(night.document), night.measured) > 0).sum())
    yield "Heart rate", _rate(heart, "beats/min")
    yield (
        "Breathing rate",
        _rate(breathing, "breaths/min") + f" {count_text(pauses, 'pause')}." * bool(pauses),
    )
    yield "Signal quality", _quality(night)
    if night.track:
        yield "Review", _review(night.summary)
        if estimate := estimate_of(night.document, night.track):
            said = (precision_text(estimate), assumptions_text(night.document))
            yield "Guided review", f"{effort_text(estimate)}. {' '.join(said)}"
        yield "Signed off", _signature(night.track)


def _turnovers(night: Night) -> str:
    moves, track, found = night.moves, night.document.movements, summarise_movements(night.document)
    if not (moves and track and found) or moves.turnovers is None:
        return _NOT_AVAILABLE
    sides = f": {len(moves.left_s)} to the left, {len(moves.right_s)} to the right" * bool(moves.turnovers)
    said = [f"{moves.turnovers}{sides}."]
    if still := [alert for alert in found.alerts if alert.label == NO_TURN]:
        longest = max(still, key=lambda alert: alert.end_s - alert.start_s)
        length = length_text(longest.end_s - longest.start_s)
        said.append(f"No turn for {length} from {night.clock_text(longest.start_s)}.")
    return " ".join(
        said + ["Found automatically, not reviewed."] * (review_state(night.document, track) == "unreviewed")
    )


def _out_of_bed(night: Night) -> str:
    if night.moves is None or night.moves.out_of_bed_s is None:
        return _NOT_AVAILABLE
    away = night.moves.out_of_bed
    return (
        f"{length_text(total_s(away))} in {count_text(len(away), 'absence')}." if len(away) else "None found."
    )


def _signature(track: Track) -> str:
    if not track.signed_by:
        return "Not signed off."
    when = f"{datetime.fromisoformat(track.signed_at):%Y-%m-%d at %H:%M (%Z)}"
    return f"By {track.signed_by} on {when}, for the scratching and the measured period."


def _rate(rate: Rate | None, unit: str) -> str:
    if rate is None:
        return _NOT_AVAILABLE
    if rate.percentile(50) is None:
        return "No reliable reading."
    return (
        f"Median {rate.percentile(50):.0f} {unit} (5th to 95th percentile: {rate.percentile(5):.0f} to "
        f"{rate.percentile(95):.0f}); readable {rate.coverage_percent:.0f} % of the time."
    )


def _quality(night: Night) -> str:
    document = night.document
    if not document.channels:
        return "The session holds no signals" + (
            "." if document.videos else ", so Tm ends with the last event."
        )
    check = stored_check(document)
    if check is None:
        said = ["Not checked."]
    elif not check.findings:
        said = [f"No fault found in {count_text(len(check.channels), 'channel')}."]
    else:
        faulty: dict[str, list[str]] = {}
        for finding in check.findings:
            faulty.setdefault(finding.fault, []).append(finding.channel)
        said = [f"{fault.capitalize()}: {some_names(names, _MOST_NAMES)}." for fault, names in faulty.items()]
        said.append("See the list of channels.")
    gaps = subtract(night.span_s, document.recorded(document.channels.values()))
    if len(gaps):
        said.append(f"The recording has {count_text(len(gaps), 'gap')}, {length_text(total_s(gaps))} in all.")
    return " ".join(said)


def methods(night: Night) -> Iterator[str]:
    """Paragraphs to quote in a paper."""
    opening = f"The recording was analysed with Scratch Workbench {__version__}."
    yield " ".join([opening, *(_scoring(night, night.track) if night.track else ()), *_period(night)])
    if estimate := estimate_of(night.document, night.track):
        yield (
            f"A person watched a stratified random sample of the night ({effort_text(estimate)}), drawn from "
            "the proposals, from activity outside them and from stillness. Ratio estimates by stratum, "
            f"with Jeffreys limits, give an estimated TST% of {range_text(estimate)}. "
            f"{assumptions_text(night.document)}"
        )
    if others := list(_other_analyses(night)):
        yield " ".join(others)
    yield NOT_VALIDATED


def _scoring(night: Night, track: Track) -> Iterator[str]:
    if track.origin == "detector":
        run = ScratchRun.of(track)
        detector = detectors().get(run.method)
        method = (
            f"{detector.help} ({run.method})" if detector and detector.help else run.method or "a detector"
        )
        channels = f" in {', '.join(run.channels)}" if run.channels else ""
        version = f", version {run.version}" if run.version else ""
        yield f"Scratching was found{channels} by {method}{version}."
        if run.parameters:
            yield f"Parameters: {_settings(run.parameters)}."
        if run.profile:
            yield f"Profile: {run.profile.name}."
        if decided := _decisions(night.summary):
            yield f"Of its segments, these were decided: {decided}."
    elif track.origin == "imported":
        yield f"The scoring was imported as the track '{track.name}'."
    elif track.is_consensus:
        yield f"The scoring is the consensus of two tracks, settled by {track.author or 'a person'}."
    else:
        blind = ", blind to the other tracks" * track.blind
        yield f"Scratching was scored by {track.author or 'a person'}{blind}."
    yield (
        "The total scratching time (TST) is the time covered by segments that are labelled as scratching and "
        "not rejected, reviewed or not; overlaps count once, and near misses do not count."
    )


def _settings(parameters: Mapping[str, Any]) -> str:
    return ", ".join(
        f"{key} = {f'{value:g}' if isinstance(value, float) else value}" for key, value in parameters.items()
    )


def _period(night: Night) -> Iterator[str]:
    period = Period.of(night.document)
    limits = {"from lights-off": period.lights_off_s, "until lights-on": period.lights_on_s}
    parts = [
        f" {name} ({night.clock_text(at_s, seconds=True)})"
        for name, at_s in limits.items()
        if at_s is not None
    ]
    parts += [" within the sleep opportunity"] * period.opportunity_only
    less = [count_text(len(period.excluded_s), "excluded span")] * bool(period.excluded_s)
    less += ["non-wear"] * period.opportunity_only
    less += ["the time out of bed"] * (period.in_bed_only and MOVEMENTS not in night.added)
    yield (
        f"TST% is TST / Tm × 100, where the measured time Tm ({night.summary.tm_s:.1f} s) is the recorded "
        f"time{''.join(parts)}{', less ' * bool(less)}{' and '.join(less)}."
    )


def _other_analyses(night: Night) -> Iterator[str]:
    document = night.document
    if calibration := stored_calibration(document):
        resonance = (
            f"; the bed rings at {calibration.resonance_hz:.1f} Hz" if calibration.resonance_hz else ""
        )
        yield (
            "The bed sensors were calibrated from "
            f"{'a tap' if calibration.origin == 'tap' else 'the night'}{resonance}."
        )
    for source in document.sources.values():
        if source.clock != Clock():
            yield (
                f"{source.name} is placed at {source.clock.offset_s:+.2f} s with a "
                f"drift of {source.clock.drift_ppm:+.0f} ppm."
            )
    if document.movements and MOVEMENTS not in night.added:
        yield f"Turnovers and time out of bed come from the track '{document.movements.name}'."
    if night.rates:
        yield "Heart and breathing rates are taken every 30 s, leaving out the epochs that are unreliable."
    if stages := hypnogram(document):
        yield f"Sleep stages come from the track '{stages.name}'."
    if night.added:
        yield (
            "Worked out for this report, so neither reviewed nor kept in the session: "
            f"{', '.join(night.added)}."
        )
    if lacking := [what for what in night.lacking if what != SCRATCHING]:
        yield f"The session's channels did not allow: {', '.join(lacking)}."
