"""The calibration and the signal check as a session keeps them, and signals read through them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from workbench.algorithms.cleaning.stage import Correction, cleaned
from workbench.model.document import Document
from workbench.model.edit import PutSetting
from workbench.model.plural import count_text
from workbench.model.progress import SILENT, Progress
from workbench.model.records import Setting
from workbench.model.signal import Signal

if TYPE_CHECKING:
    from workbench.io.store.session import Session


@dataclass(frozen=True, kw_only=True)
class Calibration:
    origin: Literal["tap", "night"]
    channels: Mapping[str, Correction] = field(default_factory=dict)
    resonance_hz: float | None = None
    damping_ratio: float | None = None
    jolts: int = 0  # taps, or jolts of the night, that gave the resonance
    ringing_s: float | None = None  # the clearest of them, on the clock of the first channel's source
    notes: tuple[str, ...] = ()  # what could not be measured, and why

    @property
    def headline(self) -> str:
        taps = count_text(self.jolts, "tap")
        said = f"Calibrated from {taps if self.origin == 'tap' else 'the night'}."
        if self.resonance_hz is None:
            return said
        return f"{said} Resonance {self.resonance_hz:.2f} Hz, damping ratio {self.damping_ratio:.3f}."

    def put(self) -> PutSetting:
        return CALIBRATION.put(self)


@dataclass(frozen=True, kw_only=True)
class Finding:
    channel: str
    fault: Literal["dead", "clipped", "humming", "reversed", "patchy"]
    message: str  # a whole sentence that names the channel


@dataclass(frozen=True, kw_only=True)
class SignalCheck:
    channels: tuple[str, ...]  # all that were checked
    findings: tuple[Finding, ...]

    @property
    def lines(self) -> list[str]:
        return [finding.message for finding in self.findings] or ["The signal check found no fault."]

    def put(self) -> PutSetting:
        return SIGNAL_CHECK.put(self)


CALIBRATION = Setting("calibration", Calibration)
SIGNAL_CHECK = Setting("signal_check", SignalCheck)
stored_calibration = CALIBRATION.get
stored_check = SIGNAL_CHECK.get


def describe_channels(document: Document) -> str:
    """A sentence on the channels and their roles, for a message that says which are missing."""
    named = [f"{channel.name} ({channel.role})" for channel in document.channels.values()]
    more = f" and {len(named) - 8} more" if len(named) > 8 else ""
    return f"The channels are: {', '.join(named[:8])}{more}." if named else "There are no channels."


def calibrated(session: "Session", name: str, progress: Progress = SILENT) -> Signal:
    """A channel as every analysis reads it: through the cleaning stage, with the stored calibration."""
    calibration = stored_calibration(session.document)
    signal = session.signal(name)
    axes = [session.signal(channel.name) for channel in session.document.channels_with(signal.role)]
    return cleaned(signal, progress, among=axes, corrections=calibration.channels if calibration else None)
