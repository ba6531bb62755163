"""What the results panel shows, which its actions export."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QObject, Signal

from workbench.algorithms.agreement import EPOCH_S
from workbench.analysis.calibration.stored import CALIBRATION
from workbench.analysis.comparison.tracks import Comparisons, compare_all, other_tracks
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.track import Track
from workbench.widgets.shell.workspace import Workspace

PLOTS = "plots"
OF_ONE_TRACK = ("bouts", "intervals", PLOTS)


class Choices(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.view = "tracks"  # a table's name, or PLOTS
        self.published = False
        self.epoch_s = EPOCH_S
        self.track_name = ""  # empty follows the session's result
        self.reference_name = ""  # and its reference
        self.sensor_tracks: Sequence[Track] = ()
        workspace.changed.connect(self._follow)

    def choose(self, **choices: object) -> None:
        for name, value in choices.items():
            setattr(self, name, value)
        self.changed.emit()

    @property
    def reference(self) -> Track | None:
        document = self._workspace.document
        return document.tracks.get(self.reference_name) or document.reference

    @property
    def tracks(self) -> list[Track]:
        reference = self.reference
        return [*self.sensor_tracks, *other_tracks(self._workspace.document, reference)] if reference else []

    @property
    def track(self) -> Track | None:
        tracks, result = {track.name: track for track in self.tracks}, self._workspace.document.result
        return (
            tracks.get(self.track_name)
            or tracks.get(result.name if result else "")
            or next(iter(tracks.values()), None)
        )

    @property
    def obstacle(self) -> str:
        """What to do before anything can be compared; empty when ready."""
        if self.reference is None:
            if self._workspace.document.scratch_tracks:
                return "Choose the track to compare against, or import the camera's scoring."
            return "There is nothing to compare against yet. Import the camera's scoring, or score the video."
        return "" if self.tracks else "There is only the reference. Detect scratching, or run every sensor."

    def comparing(self, *, only_chosen: bool) -> Callable[[], Comparisons]:
        """The comparison as things stand now, to be worked out on any thread."""
        document, reference, track, epoch_s = (
            self._workspace.document,
            self.reference,
            self.track,
            self.epoch_s,
        )
        if reference is None or track is None:
            raise InputError(self.obstacle)
        tracks = [track] if only_chosen else self.tracks
        return lambda: compare_all(document, reference, tracks, epoch_s=epoch_s)

    def _follow(self, before: Document) -> None:
        if self.sensor_tracks and not same_signals(before, self._workspace.document):
            self.sensor_tracks = ()
            self._workspace.said.emit(
                "The sensors changed, so run every sensor again for the paper's tables."
            )
        self.changed.emit()


def same_signals(before: Document, after: Document) -> bool:
    """Whether a detector would read the same samples at the same times."""
    sources = {channel.source_id for channel in before.channels.values()}
    return (
        before.channels is after.channels
        and all(before.clock(source) == after.clock(source) for source in sources)
        and not CALIBRATION.changed(before, after)
    )
