"""The signal check: which channels are dead, clipped, humming, patchy or reversed."""

from collections.abc import Iterator, Sequence

from workbench.algorithms.calibration.faults import Health, loudest_hum, measure_health, unresponsive_share
from workbench.algorithms.calibration.survey import Survey
from workbench.algorithms.cleaning.dropouts import lost_share
from workbench.analysis.calibration.stored import Finding
from workbench.model.channel import BED_ROLES, LEG_ROLES, Role
from workbench.model.progress import Progress
from workbench.model.signal import Signal

_VOLTS = {"V": 1.0, "mV": 1e-3, "uV": 1e-6, "µV": 1e-6, "μV": 1e-6}
_USUAL_HUM_V = 0.004  # the papers' rig has up to 5 mV after its filter, and 5 to 10 mV without
_DEAD_SHARE = 0.1
_PATCHY_SHARE = 0.002


def own_faults(recorded: Signal, whole: Signal, progress: Progress) -> list[Finding]:
    """The faults that show in a channel taken by itself."""
    findings = list(_faults(whole, measure_health(whole, progress)))
    if (share := lost_share(recorded, whole)) >= _PATCHY_SHARE:
        message = (
            f"{recorded.name} is patchy: about {share:.1%} of it is glitches, or a filler such as 0 for "
            "lost readings. Brief losses are interpolated. Check the link to the logger."
        )
        findings.append(Finding(channel=recorded.name, fault="patchy", message=message))
    return findings


def unresponsive_legs(signals: Sequence[Signal], night: Survey) -> Iterator[tuple[Finding, float]]:
    """Legs that stay quiet while the others shake, each with the share of the shaking that it misses."""
    if len(signals) < 2 or any(signal.role not in LEG_ROLES for signal in signals):
        return
    for number, signal in enumerate(signals):
        share, first_s = unresponsive_share(night, number)
        if share >= _DEAD_SHARE:
            when = "" if share > 0.95 else f" for {share:.0%} of the time, first at {first_s:.0f} s"
            message = (
                f"{signal.name} is dead{when}: it stays quiet while the other legs shake. Check its lead."
            )
            yield Finding(channel=signal.name, fault="dead", message=message), share


def _faults(signal: Signal, health: Health) -> Iterator[Finding]:
    name, unit = signal.name, f" {signal.unit}".rstrip()
    # A coarse sensor on a still wrist, or an unloaded mat, rightly reads one value for minutes.
    never_rests = signal.role in (*LEG_ROLES, Role.ECG, Role.PPG)
    if signal.value_range[0] == signal.value_range[1]:
        yield Finding(
            channel=name, fault="dead", message=f"{name} is dead: it never changes. Check its lead."
        )
    elif never_rests and health.stuck_s > _DEAD_SHARE * health.recorded_s:
        share = health.stuck_s / health.recorded_s
        message = f"{name} is dead for {share:.0%} of the time: it stays at one value. Check its lead."
        yield Finding(channel=name, fault="dead", message=message)
    if health.clipped_s:
        message = (
            f"{name} is clipped for {health.clipped_s:.3g} s, first at {health.first_clipped_s:.0f} s. "
            "Lower its gain or widen the logger's range."
        )
        yield Finding(channel=name, fault="clipped", message=message)
    # An empty bed is so quiet that any hum outweighs it.
    least = _USUAL_HUM_V / _VOLTS[signal.unit] if signal.role in BED_ROLES and signal.unit in _VOLTS else 0.0
    line, rest_rms = loudest_hum(signal) or (None, 0.0)
    if line and line.amplitude > max(rest_rms, least):
        message = (
            f"{name} is humming at {line.mains_hz:g} Hz: {line.amplitude:.2g}{unit}, against "
            f"{rest_rms:.2g}{unit} of signal at rest. Check its shield and earth."
        )
        yield Finding(channel=name, fault="humming", message=message)
