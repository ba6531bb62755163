"""How this session's next detection is set up. The action, the panel and the lanes share it."""

from dataclasses import asdict
from typing import Any

from PySide6.QtCore import QObject, Signal

from workbench.algorithms.scratch.evidence import CLIPPED
from workbench.algorithms.scratch.profile import Profile
from workbench.analysis.scratch.detection import METHODS, ROLES, Detection, Params, detect, settle_params
from workbench.analysis.scratch.views import Inspector
from workbench.model.errors import InputError
from workbench.model.plural import count_text
from workbench.model.progress import Progress
from workbench.widgets.shell.workspace import Workspace

FAULTS_LANE = "faulty sensors"


class Detector(QObject):
    changed = Signal()
    finished = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.inspector = Inspector(workspace.session)
        self.method = "auto"
        self.profile: Profile | None = None
        self.left_out: set[str] = set()  # of `auto`, which reads every other channel that it can
        self.shino_channel = ""  # empty for the paper's choice
        self._settings: dict[str, dict[str, Any]] = {method: {} for method in METHODS}
        if kept := workspace.memory.get("detector"):
            self._recall(kept)
        self.changed.connect(self._remember)

    def _remember(self) -> None:
        """A change of theme builds the workspace anew, as reopening the session does."""
        self._workspace.memory["detector"] = {
            "method": self.method,
            "profile": asdict(self.profile) if self.profile else None,
            "left_out": sorted(self.left_out),
            "shino_channel": self.shino_channel,
            "settings": self._settings,
        }

    def _recall(self, kept: dict[str, Any]) -> None:
        self.method, self.shino_channel, self._settings = (
            kept["method"],
            kept["shino_channel"],
            kept["settings"],
        )
        self.profile = Profile(**kept["profile"]) if kept["profile"] else None
        self.left_out = set(kept["left_out"])

    def params(self, method: str = "") -> Params:
        method = method or self.method
        profile = self.profile if self.profile and self.profile.method == method else None
        return settle_params(method, self._settings[method], profile)

    def readable(self, method: str = "") -> list[str]:
        channels = self._workspace.document.channels_with(*ROLES[method or self.method])
        return [channel.name for channel in channels]

    def channels(self, method: str = "") -> tuple[str, ...]:
        """As `detect` takes them: none, unless the user has narrowed the choice."""
        readable = self.readable(method)
        if (method or self.method) == "shino":
            return (self.shino_channel,) if self.shino_channel in readable else ()
        kept = [name for name in readable if name not in self.left_out]
        if readable and not kept:
            raise InputError("No channel is ticked. Tick one or more in the Detection panel.")
        return () if kept == readable else tuple(kept)

    def set_method(self, method: str) -> None:
        self.method = method
        if self.profile and self.profile.method != method:
            self.profile = None
        self.changed.emit()

    def set_profile(self, profile: Profile | None) -> None:
        """The profile's values replace whatever was set by hand."""
        method = profile.method if profile else self.method
        settle_params(method, profile=profile)
        self.profile, self.method, self._settings[method] = profile, method, {}
        self.changed.emit()

    def set_value(self, name: str, value: Any) -> None:
        """Raises `InputError`, and changes nothing, if the settings would not go together."""
        settings = self._settings[self.method] | {name: value}
        settle_params(self.method, settings, self.profile)
        self._settings[self.method] = settings
        self.changed.emit()

    def run(self) -> None:
        workspace = self._workspace
        channels, params, profile, method = self.channels(), self.params(), self.profile, self.method

        def work(progress: Progress) -> Detection:
            evidence = None
            if method == "auto":
                evidence, progress = (
                    self.inspector.evidence(channels, progress.part(0, 0.9)),
                    progress.part(0, 1),
                )
            return detect(
                workspace.session,
                channels=channels,
                params=params,
                profile=profile,
                evidence=evidence,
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
        workspace.select(track.name)
        workspace.lanes_outdated.emit()
        if any(fault.kind != CLIPPED for fault in found.faults):
            workspace.lanes_wanted.emit([FAULTS_LANE], True)
        counted = track.segments.counted
        workspace.said.emit(
            f"Track '{track.name}', from {', '.join(found.run.channels)}: "
            f"{count_text(counted.sum(), 'bout')}, {(counted & track.segments.flagged).sum()} flagged, "
            f"{(~counted).sum()} near misses."
        )
