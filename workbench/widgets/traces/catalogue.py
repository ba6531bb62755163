"""Every lane and track that the session offers, and those that show in the present mode."""

from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase

from PySide6.QtCore import QObject, Signal

from workbench.model.channel import BED_ROLES, WORN_ROLES
from workbench.model.document import WORKED_ON, Document
from workbench.model.track import Track
from workbench.widgets.shell.feature import Feature
from workbench.widgets.shell.jobs import Latest
from workbench.widgets.shell.lanes import ComputedLane
from workbench.widgets.shell.workspace import Workspace
from workbench.widgets.traces.arrangement import Arrangement, track_key
from workbench.widgets.traces.lane_data import BackgroundLane, ChannelLane, Lane, SeriesLane

_CLINICIAN_LANES = 4
_MOST_LOADED = 16  # channels shown unasked in the load step
# In the other steps: what stays legible on a small screen. Each lane that a feature adds displaces two.
_MOST_AT_WORK, _LEAST_AT_WORK = 10, 4


class Catalogue(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace, features: Sequence[Feature]) -> None:
        super().__init__(workspace)
        self.arrangement = workspace.service(Arrangement)
        self.lanes: dict[str, Lane] = {}
        self.shown: list[Lane] = []
        self.omission = ""  # such as "16 of 100 channels"
        self._workspace, self._features = workspace, features
        self._panels = {panel.id: panel for feature in features for panel in feature.panels}
        self._usual_channels: list[str] = []
        self._owners: dict[str, Feature] = {}
        self._workers: dict[str, Latest] = {}
        self._collect()
        workspace.changed.connect(self._follow_edit)
        workspace.lanes_outdated.connect(self._collect)
        workspace.mode_changed.connect(self._arrange)
        workspace.front_changed.connect(self._arrange)
        self.arrangement.changed.connect(self._arrange)

    def offered(self) -> list[Lane]:
        """In the user's order, and only what may be seen."""
        blind = self._workspace.blind
        lanes = [self.lanes[name] for name in self.arrangement.ordered(list(self.lanes))]
        if blind is None:
            return lanes
        return [
            lane
            for lane in lanes
            if (not blind.hide_traces if isinstance(lane, ChannelLane) else lane.declared.while_blind)
        ]

    def is_shown(self, lane: Lane) -> bool:
        if isinstance(lane, ChannelLane):
            return self.arrangement.is_shown(lane.name, lane.name in self._usual_channels)
        step, owner = self._workspace.step, self._owners.get(lane.name)
        tabs = (
            [each.id for each in owner.panels if each.area == "side" and step in each.steps] if owner else []
        )
        belongs = step in lane.declared.steps and (not tabs or self._workspace.front_panel in tabs)
        return self.arrangement.is_shown(lane.name, belongs and self.arrangement.is_wanted(lane.name))

    def track_is_shown(self, track: Track) -> bool:
        # Tens of thousands of beats are asked for, not thrust upon the scorer.
        marks = track.topic == "vitals" and len(track.segments) and not track.segments[0].duration_s
        tabs = [panel.id for panel in self._panels.values() if track.topic in panel.topics]
        everywhere = track.topic in ("scratch", "other")
        at_work = self._workspace.step in ("sync", "review")
        belongs = self._workspace.front_panel in tabs if tabs else everywhere or not at_work
        return self.arrangement.is_shown(track_key(track.name), belongs and not marks)

    def shown_tracks(self) -> list[Track]:
        workspace = self._workspace
        active = workspace.track
        if workspace.clinician:
            return [active] if active else []
        return [track for track in workspace.visible_tracks if track is active or self.track_is_shown(track)]

    def _follow_edit(self, before: Document) -> None:
        now = self._workspace.document
        same = (
            before.channels is now.channels and before.sources is now.sources and before.series is now.series
        )
        if not same or {**before.settings, WORKED_ON.key: None} != {**now.settings, WORKED_ON.key: None}:
            self._collect()

    def _collect(self) -> None:
        workspace, old = self._workspace, self.lanes
        lanes: list[Lane] = [ChannelLane(workspace, name) for name in workspace.document.channels]
        self._owners = {}
        for series in workspace.document.series.values():
            lanes.append(SeriesLane(series))
            for feature in self._features:
                for stored in feature.stored_lanes:
                    if fnmatchcase(series.name, stored.name):
                        lanes[-1].declared, self._owners[series.name] = stored, feature
        for feature, spec in self._computed():
            self._owners[spec.name] = feature
            lane = BackgroundLane(spec, self._worker(spec.name), self.changed.emit)
            if isinstance(before := old.get(spec.name), BackgroundLane):
                lane.inherit(before)
            lanes.append(lane)
        self.lanes = {lane.name: lane for lane in lanes}
        self._arrange()

    def _computed(self) -> Iterator[tuple[Feature, ComputedLane]]:
        for feature in self._features:
            try:
                for spec in feature.lanes(self._workspace) if feature.lanes else ():
                    yield feature, spec
            except Exception as error:  # one feature must not keep the session from opening
                self._workspace.failed.emit(error)

    def _channels_of_step(self, other_lanes: int) -> list[str]:
        """Loading shows everything that was read; later steps, what the work in hand rests on."""
        workspace = self._workspace
        channels = list(workspace.document.channels.values())
        if workspace.step == "load":
            return [channel.name for channel in channels[:_MOST_LOADED]]
        front = self._panels.get(workspace.front_panel)
        roles = front.roles if front and front.roles else BED_ROLES + WORN_ROLES
        fitting = sorted(
            (each for each in channels if each.role in roles), key=lambda each: each.role in WORN_ROLES
        )
        return [each.name for each in fitting or channels][
            : max(_MOST_AT_WORK - 2 * other_lanes, _LEAST_AT_WORK)
        ]

    def _arrange(self) -> None:
        offered = self.offered()
        others = sum(self.is_shown(lane) for lane in offered if not isinstance(lane, ChannelLane))
        self._usual_channels = self._channels_of_step(others)
        if self._workspace.clinician:
            channels = [lane for lane in offered if isinstance(lane, ChannelLane)]
            bed = [lane for lane in channels if lane.channel.role in BED_ROLES]
            self.shown = [*(bed or channels)[:_CLINICIAN_LANES]]
        else:
            self.shown = list(filter(self.is_shown, offered))
        channels = [lane for lane in self.shown if isinstance(lane, ChannelLane)]
        for lane in channels:
            lane.set_filter(self.arrangement.filter_of(lane.name), self._worker(lane.name), self.changed.emit)
        total = len(self._workspace.document.channels)
        self.omission = f"{len(channels)} of {total} channels" if 0 < len(channels) < total else ""
        self.changed.emit()

    def _worker(self, name: str) -> Latest:
        if name not in self._workers:
            self._workers[name] = self._workspace.worker()
        return self._workers[name]
