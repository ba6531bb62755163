"""How this session's next detection is set up. The action, the panel and the lanes share it."""

import contextlib
from dataclasses import asdict, dataclass
from typing import Any

from PySide6.QtCore import QObject, Signal

from workbench.algorithms.scratch.evidence import CLIPPED
from workbench.algorithms.scratch.profile import Profile
from workbench.analysis.scratch.detection import Detection, detect, settle
from workbench.analysis.scratch.detector import Cache, Recording
from workbench.analysis.scratch.detectors import DEFAULT, detectors
from workbench.model.errors import InputError
from workbench.model.plural import count_text
from workbench.model.progress import SILENT, Progress
from workbench.model.records import Setting
from workbench.widgets.review.scoring import Scoring
from workbench.widgets.shell.workspace import Workspace

FAULTS_LANE = "faulty sensors"


@dataclass(frozen=True)
class _Choices:
    method: str
    profile: Profile | None
    left_out: list[str]
    channel: str
    settings: dict[str, dict[str, Any]]  # by method, what was set by hand


_CHOICES = Setting("detector", _Choices)


class Detector(QObject):
    changed = Signal()
    finished = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._cache = Cache()
        self.method = DEFAULT
        self.profile: Profile | None = None
        self.left_out: set[str] = set()  # by the detectors that read every other channel that they can
        self.channel = ""  # of the detectors that read one; empty for their own choice
        self._settings: dict[str, dict[str, Any]] = {method: {} for method in detectors()}
        if kept := workspace.memory.get(_CHOICES):
            self._recall(kept)
        self.changed.connect(self._remember)

    def _remember(self) -> None:
        """A change of theme builds the workspace anew, as reopening the session does."""
        choices = _Choices(self.method, self.profile, sorted(self.left_out), self.channel, self._settings)
        self._workspace.memory.put(_CHOICES, choices)

    def _recall(self, kept: _Choices) -> None:
        self.channel, self.left_out = kept.channel, set(kept.left_out)
        for method, values in kept.settings.items():
            with contextlib.suppress(InputError):  # a plug-in may have changed or gone since
                settle(method, values, kept.profile if method == kept.method else None)
                self._settings[method] = values
                if method == kept.method:
                    self.method, self.profile = method, kept.profile

    def params(self, method: str = "") -> Any:
        method = method or self.method
        profile = self.profile if self.profile and self.profile.method == method else None
        return settle(method, self._settings[method], profile)[1]

    def readable(self, method: str = "") -> list[str]:
        channels = detectors()[method or self.method].readable(self._workspace.document)
        return [channel.name for channel in channels]

    def channels(self, method: str = "") -> tuple[str, ...]:
        """As `detect` takes them: none, unless the user has narrowed the choice."""
        readable = self.readable(method)
        if detectors()[method or self.method].one_channel:
            return (self.channel,) if self.channel in readable else ()
        kept = [name for name in readable if name not in self.left_out]
        if readable and not kept:
            raise InputError("No channel is ticked. Tick one or more in the Detection panel.")
        return () if kept == readable else tuple(kept)

    def recording(self, method: str = "", progress: Progress = SILENT) -> Recording:
        """What a run would read now, for a preview or a lane. Slow stages are shared with the run."""
        session, detector = self._workspace.session, detectors()[method or self.method]
        channels = detector.channels(session.document, self.channels(method))
        return Recording(
            session=session, channels=channels, progress=progress, profile=self.profile, cache=self._cache
        )

    def set_method(self, method: str) -> None:
        self.method = method
        if self.profile and self.profile.method != method:
            self.profile = None
        self.changed.emit()

    def set_profile(self, profile: Profile | None) -> None:
        """The profile's values replace whatever was set by hand."""
        method = profile.method if profile else self.method
        settle(method, profile=profile)
        self.profile, self.method, self._settings[method] = profile, method, {}
        self.changed.emit()

    def set_value(self, name: str, value: Any) -> None:
        """Raises `InputError`, and changes nothing, if the settings would not go together."""
        settings = self._settings[self.method] | {name: value}
        settle(self.method, settings, self.profile)
        self._settings[self.method] = settings
        self.changed.emit()

    def run(self) -> None:
        workspace = self._workspace
        channels, params, profile, method = self.channels(), self.params(), self.profile, self.method

        def work(progress: Progress) -> Detection:
            return detect(
                workspace.session,
                method=method,
                channels=channels,
                params=asdict(params),
                profile=profile,
                cache=self._cache,
                progress=progress,
            )

        workspace.analyse("Detecting scratching", work, self._store)

    def _store(self, found: Detection) -> None:
        workspace = self._workspace
        track = found.track(workspace.document)
        if not workspace.apply(found.edit):
            return
        self.finished.emit()
        if workspace.blind:
            return
        workspace.service(Scoring).begin(track.name)
        workspace.lanes_outdated.emit()
        if any(fault.kind != CLIPPED for fault in found.faults):
            workspace.lanes_wanted.emit([FAULTS_LANE], True)
        counted = track.segments.counted
        workspace.said.emit(
            f"Track '{track.name}', from {', '.join(found.run.channels) or 'the video'}: "
            f"{count_text(counted.sum(), 'bout')}, {(counted & track.segments.flagged).sum()} flagged, "
            f"{(~counted).sum()} near misses."
        )
