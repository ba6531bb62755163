"""Finding the scratching in a session, and keeping the run with it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.algorithms.scratch.bouts import AutoParams, find_bouts
from workbench.algorithms.scratch.evidence import CLIPPED, DEAD_SENSOR, GAP, LOOSE_SENSOR, Evidence, Fault
from workbench.algorithms.scratch.shino import ShinoParams, shino_verdicts, shino_windows
from workbench.analysis.calibration.stored import calibrated, stored_calibration
from workbench.analysis.scratch.record import ScratchRun
from workbench.model.channel import BED_ROLES, WORN_ROLES, Channel, Role
from workbench.model.document import Document, free_name
from workbench.model.edit import Change, Edit, PutSeries, PutTrack
from workbench.model.errors import InputError
from workbench.model.intervals import total_s
from workbench.model.progress import SILENT, Progress
from workbench.model.segments import Segment, Segments
from workbench.model.signal import Series, Signal
from workbench.model.track import Run, Track
from workbench.model.track_edits import name_for_run
from workbench.model.version import __version__

if TYPE_CHECKING:
    from workbench.algorithms.scratch.profile import Profile
    from workbench.io.store.session import Session

Params = AutoParams | ShinoParams
METHODS: dict[str, type[AutoParams] | type[ShinoParams]] = {"auto": AutoParams, "shino": ShinoParams}
ROLES = {"auto": (*BED_ROLES, *WORN_ROLES), "shino": (*BED_ROLES, Role.GYRO, Role.ACCEL, Role.STRAIN)}
_SHINO_ORDER = (
    *(Role.PIEZO_HL, Role.PIEZO_HR, Role.GYRO, Role.ACCEL, Role.STRAIN),
    *(Role.PIEZO_FL, Role.PIEZO_FR, Role.BED),
)
_SHINO_AXES = {Role.GYRO: "y", Role.ACCEL: "z"}
_FAULT_WORDS = {
    GAP: "has no readings",
    CLIPPED: "is clipped",
    DEAD_SENSOR: "seems dead",
    LOOSE_SENSOR: "shakes alone, as if loose,",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Detection:
    """One run, not yet stored."""

    name: str  # of the track that was asked for
    segments: Segments
    run: ScratchRun
    source_id: int
    score: Series | None = None
    faults: tuple[Fault, ...] = ()

    def track(self, document: Document) -> Track:
        """As `edit` would store it: over an earlier run that nobody has touched, else under a free name."""
        name = name_for_run(document, self.name, "scratch")
        run = self.run
        if self.score:
            # A renamed track keeps the lane that it was made with.
            taken = [Run.of(other).score for other in document.tracks.values() if other.name != name]
            run = replace(run, score=free_name(f"{name} score", taken))
        return Track(
            name=name, segments=self.segments, origin="detector", source_id=self.source_id, run=run.stored()
        )

    def edit(self, document: Document) -> Edit:
        track = self.track(document)
        changes: list[Change] = [PutTrack(track.name, track)]
        earlier = document.tracks.get(track.name)
        lane = Run.of(track).score
        if earlier and (old_lane := Run.of(earlier).score) not in ("", lane):
            changes.append(PutSeries(old_lane, None))
        if self.score:
            changes.append(PutSeries(lane, replace(self.score, name=lane)))
        return Edit("Detect scratching", tuple(changes))


def detect(
    session: "Session",
    *,
    method: str | None = None,
    channels: Sequence[str] = (),
    track: str | None = None,
    params: Params | Mapping[str, Any] | None = None,
    profile: "Profile | None" = None,
    sensitivity: float | None = None,
    evidence: Evidence | None = None,
    progress: Progress = SILENT,
) -> Detection:
    """Run one method, by default the profile's or `auto`. Pass `evidence` to reuse `gather_evidence`."""
    if track is not None and not track.strip():
        raise InputError("A track needs a name.")
    settled = settle_params(method, params, profile, sensitivity)
    method = "auto" if isinstance(settled, AutoParams) else "shino"
    document = session.document
    run = ScratchRun(
        method=method,
        parameters=asdict(settled),
        profile=profile.record() if profile else None,
        version=__version__,
    )
    name = track or (f"{method} {channels[0]}" if len(channels) == 1 else method)
    if isinstance(settled, ShinoParams):
        signal = shino_signal(session, channels)
        windows = shino_windows(signal, settled, progress.part(0, 1, f"Reading {signal.name}"))
        spans = shino_verdicts(windows, settled).spans.round(6).tolist()
        segments = Segments.of(Segment(*span) for span in spans)
        run = replace(run, channels=(signal.name,))
        return Detection(name=name, segments=segments, run=run, source_id=signal.source_id)

    evidence = evidence or gather_evidence(session, channels, progress=progress.part(0, 0.9))
    progress.update(0.9, "Measuring the bouts")
    source_id = document.channels[evidence.channels[0]].source_id
    run = replace(
        run,
        channels=evidence.channels,
        intensity_unit=evidence.intensity_unit,
        calibration=evidence.notes,
        faults=tuple(_fault_row(document, fault) for fault in evidence.faults),
    )
    start_s = evidence.start_s - 0.5 / evidence.rate_hz
    return Detection(
        name=name,
        segments=Segments.of(find_bouts(evidence, settled)),
        run=run,
        source_id=source_id,
        score=Series.of("score", evidence.score, evidence.rate_hz, start_s=start_s, source_id=source_id),
        faults=evidence.faults,
    )


def settle_params(
    method: str | None,
    params: Params | Mapping[str, Any] | None = None,
    profile: "Profile | None" = None,
    sensitivity: float | None = None,
) -> Params:
    """The defaults, overridden by the profile, then by `params`, then by `sensitivity`."""
    if isinstance(params, AutoParams | ShinoParams):
        method, params = method or ("auto" if isinstance(params, AutoParams) else "shino"), asdict(params)
    method = method or (profile.method if profile else "auto")
    if method not in METHODS:
        raise InputError(f"There is no method '{method}'. Choose auto or shino.")
    if profile and profile.method != method:
        raise InputError(f"Profile '{profile.name}' is for {profile.method}, not {method}. Choose another.")
    values = {**(profile.params if profile else {}), **(params or {})}
    if sensitivity is not None:
        values["sensitivity"] = sensitivity
    known = [each.name for each in fields(METHODS[method])]
    if strange := [name for name in values if name not in known]:
        raise InputError(f"Method {method} has no setting '{strange[0]}'. Its settings: {', '.join(known)}.")
    return METHODS[method](**values)


def usable_channels(document: Document, method: str, names: Sequence[str] = ()) -> list[Channel]:
    """The named channels, checked; with no names, all that the method can read."""
    roles = ROLES[method]
    channels = [document.channel(name) for name in dict.fromkeys(names)] or document.channels_with(*roles)
    remedy = f"Give a channel one of these roles, with --role NAME=ROLE or in the window: {', '.join(roles)}."
    if not channels:
        held = ", ".join(f"{each.name} ({each.role})" for each in document.channels.values()) or "no signals"
        raise InputError(f"Method {method} has no channel to read; the session holds {held}. {remedy}")
    for channel in channels:
        if channel.role not in roles or channel.grid:
            raise InputError(f"Method {method} cannot read '{channel.name}' ({channel.role}). {remedy}")
    return channels


def shino_channel(document: Document, names: Sequence[str] = ()) -> Channel:
    """The named channel; by default a head piezo, else gyro Y, accelerometer Z or strain, as in the paper."""
    channels = usable_channels(document, "shino", names)
    if names and len(channels) > 1:
        raise InputError("Method shino reads one channel. Name one, and run it again for each of the others.")

    def rank(channel: Channel) -> tuple[bool, int, bool]:
        words = "".join(c if c.isalpha() else " " for c in channel.name.lower()).split()
        on_axis = any(word.endswith(_SHINO_AXES.get(channel.role, "")) for word in words[-1:])
        return channel.value_range[0] == channel.value_range[1], _SHINO_ORDER.index(channel.role), not on_axis

    return min(channels, key=rank)


def shino_signal(session: "Session", channels: Sequence[str] = ()) -> Signal:
    return session.signal(shino_channel(session.document, channels).name)


def gather_evidence(
    session: "Session", channels: Sequence[str] = (), progress: Progress = SILENT
) -> Evidence:
    """The slow stage of `auto`, from bed sensors, worn sensors or both."""
    from workbench.algorithms.scratch.bed.evidence import bed_evidence
    from workbench.algorithms.scratch.combining import combined
    from workbench.algorithms.scratch.worn.evidence import worn_evidence

    chosen = usable_channels(session.document, "auto", channels)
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


def stored_faults(document: Document, track: Track) -> list[Fault]:
    """The faults that a run met, on the session clock as it is now."""
    faults = []
    for start_s, end_s, kind, name in ScratchRun.of(track).faults:
        clock = document.clock(document.channels[name].source_id if name in document.channels else None)
        faults.append(Fault(clock.to_session(start_s), clock.to_session(end_s), kind, name))
    return sorted(faults, key=lambda fault: fault.start_s)


def _fault_row(document: Document, fault: Fault) -> tuple[float, float, str, str]:
    clock = document.clock(document.channels[fault.channel].source_id)
    own_s = clock.to_own(np.array([fault.start_s, fault.end_s]))
    start_s, end_s = own_s.round(3).tolist()
    return start_s, end_s, fault.kind, fault.channel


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
