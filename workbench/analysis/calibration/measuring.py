"""Calibrating a session's bed sensors, from a tap or from the night, and checking every channel."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from workbench.algorithms.blocks import Floats
from workbench.algorithms.calibration.gains import is_central, leg_gains
from workbench.algorithms.calibration.ringing import Ringing, find_taps, fit_ringing, night_ringings
from workbench.algorithms.calibration.survey import Survey, survey
from workbench.algorithms.cleaning.dropouts import without_dropouts
from workbench.algorithms.cleaning.stage import Correction, all_cleaned
from workbench.analysis.calibration.signal_check import own_faults, unresponsive_legs
from workbench.analysis.calibration.stored import (
    Calibration,
    Finding,
    SignalCheck,
    describe_channels,
    stored_calibration,
)
from workbench.io.store.session import Session
from workbench.model.channel import LEG_ROLES, Role
from workbench.model.document import Document
from workbench.model.edit import Edit
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Signal

Origin = Literal["auto", "tap", "night"]

TAP_SEARCH_S = 300.0  # from the start of the recording
TAP_REACH_S = 1.0  # about a time that the user gives
_MIN_RATE_HZ = 20.0


@dataclass(frozen=True, kw_only=True)
class Calibrated:
    calibration: Calibration | None  # None where there are no bed sensors, only channels to check
    check: SignalCheck

    def edit(self, document: Document) -> Edit:
        if self.calibration is None:
            return Edit("Check signals", (self.check.put(),))
        return Edit("Calibrate", (self.calibration.put(), self.check.put()))


def calibrate(
    session: Session, *, origin: Origin = "auto", tap_s: float | None = None, progress: Progress = SILENT
) -> Calibrated:
    """From the tap at `tap_s`; else from taps in the first five minutes; else from the night."""
    if origin not in get_args(Origin) or (origin == "night" and tap_s is not None):
        raise InputError("Calibrate either from a tap, with or without its time, or from the night.")
    if not _bed_names(session.document):
        raise InputError(
            f"Calibration needs a bed sensor (piezo_hl, piezo_hr, piezo_fl, piezo_fr or bed) of "
            f"{_MIN_RATE_HZ:g} Hz or more, and all are missing. {describe_channels(session.document)} "
            "Give one of them such a role (--role NAME=piezo_hl), or only check the signals (--check)."
        )
    return _run(session, origin, tap_s, progress)


def check_signals(session: Session, *, progress: Progress = SILENT) -> SignalCheck:
    if not session.document.channels:
        raise InputError("There are no channels to check. Import a signal file first.")
    return _run(session, "auto", None, progress).check


def stored_ringing(session: Session) -> Ringing | None:
    """The calibrated channels' response that the stored resonance was read from."""
    calibration = stored_calibration(session.document)
    if calibration is None or calibration.ringing_s is None:
        return None
    signals = all_cleaned([session.signal(name) for name in calibration.channels])
    at_s = session.document.clock(signals[0].source_id).to_session(calibration.ringing_s)
    return fit_ringing(signals, at_s)


def _bed_names(document: Document) -> list[str]:
    for roles in (LEG_ROLES, (Role.BED,)):
        channels = document.channels_with(*roles)
        if names := [each.name for each in channels if each.rate_hz >= _MIN_RATE_HZ]:
            return names
    return []


def _run(session: Session, origin: Origin, tap_s: float | None, progress: Progress) -> Calibrated:
    names = [name for name, channel in session.document.channels.items() if not channel.grid]
    findings: list[Finding] = []
    recorded = [session.signal(name) for name in names]
    for number, (name, signal) in enumerate(zip(names, recorded, strict=True)):
        part = progress.part(0.6 * number / len(names), 0.6 * (number + 1) / len(names), f"Checking {name}")
        findings += own_faults(signal, without_dropouts(signal, recorded, part.part(0, 0)), part)
    signals = all_cleaned([session.signal(name) for name in _bed_names(session.document)])
    calibration = None
    if signals:
        night = survey(signals, progress.part(0.6, 0.95, "Comparing the legs"))
        dead = {each.name for each in signals if each.value_range[0] == each.value_range[1]}
        for finding, share in unresponsive_legs(signals, night):
            if not any((each.channel, each.fault) == (finding.channel, "dead") for each in findings):
                findings.append(finding)
            if share > 0.5:
                dead.add(finding.channel)
        calibration = _calibration(session.document, signals, dead, night, origin, tap_s)
        findings += [
            Finding(
                channel=name, fault="reversed", message=f"{name} is reversed: it falls as its load rises."
            )
            for name, correction in calibration.channels.items()
            if correction.polarity < 0
        ]
    progress.update(1.0)
    findings.sort(key=lambda finding: names.index(finding.channel))
    return Calibrated(
        calibration=calibration, check=SignalCheck(channels=tuple(names), findings=tuple(findings))
    )


def _calibration(
    document: Document,
    signals: Sequence[Signal],
    dead: set[str],
    night: Survey,
    origin: Origin,
    tap_s: float | None,
) -> Calibration:
    live = [number for number, signal in enumerate(signals) if signal.name not in dead]
    notes = [f"{signal.name} is dead, so it has no gain." for signal in signals if signal.name in dead]
    taps = _taps(signals, origin, tap_s)
    roles, balance = [signals[each].role for each in live], None
    if len(live) > 1 and roles[0] in LEG_ROLES:
        slow, fast = (each[:, live][:, :, live] for each in (night.slow, night.fast))
        balance = leg_gains(roles, slow=slow, fast=fast)
    if taps and balance and origin == "auto" and tap_s is None:
        taps = [tap for tap in taps if is_central(tap.amplitudes[live], balance, roles)]
        if not taps:
            notes.append("No blow in the first five minutes fell on the middle of the bed, so none is a tap.")
    ringings = taps or night_ringings(signals, night)
    gains, polarities = np.ones(len(signals)), np.ones(len(signals))
    if taps and live:
        gains[live], polarities[live] = _from_taps(taps, live)
    elif balance:
        if balance.gains is None:
            notes.append(
                "The recording shows too little breathing to compare the legs, so the gains stay at 1."
            )
        else:
            gains[live] = balance.gains
            if balance.is_centred:
                notes.append("With no turn to go by, the gains assume a sleeper in the middle of the bed.")
        if balance.polarities is None:
            notes.append("The recording does not show the legs' polarity; a tap would.")
        else:
            polarities[live] = balance.polarities
            if polarities[live].sum() == 0:
                notes.append(
                    "Half of the legs oppose the others; only a tap can tell which half is reversed."
                )
    else:
        notes.append(
            "Without a tap, gains need two or more working sensors with leg roles, so they stay at 1."
        )
    if not ringings:
        notes.append("No jolt rang clearly enough to give the resonance; tap the middle of the bed.")
    best = max(ringings, key=lambda each: each.explained, default=None)
    channels = {
        signal.name: Correction(gain=float(gain), offset=_offset(levels), polarity=int(polarity))
        for signal, gain, polarity, levels in zip(signals, gains, polarities, night.levels.T, strict=True)
    }
    return Calibration(
        origin="tap" if taps else "night",
        channels=channels,
        resonance_hz=float(np.median([each.resonance_hz for each in ringings])) if best else None,
        damping_ratio=float(np.median([each.damping_ratio for each in ringings])) if best else None,
        ringing_s=document.clock(signals[0].source_id).to_own(float(best.peak_s)) if best else None,
        jolts=len(ringings),
        notes=tuple(notes),
    )


def _taps(signals: Sequence[Signal], origin: Origin, tap_s: float | None) -> list[Ringing]:
    start_s, end_s = signals[0].start_s, signals[0].end_s
    if tap_s is not None:
        if not start_s <= tap_s <= end_s:
            raise InputError(f"A tap at {tap_s:g} s lies outside the recording ({start_s:g} to {end_s:g} s).")
        if tap := fit_ringing(signals, tap_s, TAP_REACH_S):
            return [tap]
        raise InputError(
            f"The bed does not ring within {TAP_REACH_S:g} s of {tap_s:g} s. Give the time of a tap."
        )
    taps = [] if origin == "night" else find_taps(signals, start_s, min(end_s, start_s + TAP_SEARCH_S))
    if origin == "tap" and not taps:
        raise InputError(
            "No tap shows in the first five minutes. Give its time, or calibrate from the night."
        )
    return taps


def _from_taps(taps: Sequence[Ringing], live: Sequence[int]) -> tuple[Floats, Floats]:
    """A tap on the middle of the bed loads every leg alike."""
    amplitudes = np.array([tap.amplitudes[list(live)] for tap in taps])
    logs = np.log(np.abs(amplitudes) + 1e-30)
    typical = np.median(logs - logs.mean(axis=1, keepdims=True), axis=0)
    return np.exp(typical - typical.mean()), np.where(np.sign(amplitudes).sum(axis=0) < 0, -1.0, 1.0)


def _offset(levels: Floats) -> float:
    """A piezo under a still load reads zero, so its usual level is its offset."""
    known = np.sort(levels[np.isfinite(levels)])
    return float(known[len(known) // 4 : len(known) - len(known) // 4].mean()) if len(known) else 0.0
