"""The Detection panel: what to run, a preview of it, and the faults that the last run met."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QEvent, QModelIndex, QObject, QSignalBlocker, QStringListModel, Qt, QTimer
from PySide6.QtGui import QHideEvent, QKeyEvent, QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QFrame,
    QListView,
    QListWidget,
    QListWidgetItem,
    QScrollArea,
    QSlider,
    QWidget,
)

from workbench.algorithms.scratch.evidence import Fault
from workbench.algorithms.scratch.profile import Profile
from workbench.analysis.scratch.detection import stored_faults
from workbench.analysis.scratch.detectors import detectors
from workbench.analysis.scratch.record import verdict_of
from workbench.analysis.tuning.profiles import read_profile, saved_profiles
from workbench.model.discovery import plugin_problems
from workbench.model.document import Document
from workbench.model.errors import WorkbenchError
from workbench.model.intervals import intersect, total_s
from workbench.model.segments import Segments
from workbench.model.track import Run
from workbench.widgets.analyses.form import ParameterForm
from workbench.widgets.detection.detector import Detector
from workbench.widgets.detection.lanes import STEP_LANES, latest_run, spectrogram_name
from workbench.widgets.shell import kit
from workbench.widgets.shell.workspace import Workspace
from workbench.widgets.traces.arrangement import Arrangement

# A control reached by Tab keeps these keys from the window's shortcuts.
_OWN_KEYS = {Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Home, Qt.Key.Key_End, Qt.Key.Key_Space}
_FROM_FILE = "from a file"
_NO_VIDEO = "This method reads video, and the session has none. Add one with File > Add files."
_NO_CHANNELS = (
    "No channel has a role that this method reads. Give a bed sensor, accelerometer, gyro or strain gauge "
    "its role, then come back."
)


class DetectionPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._detector = workspace, workspace.service(Detector)
        self._worker = workspace.worker()
        self._faults: list[Fault] = []
        self._arrangement = workspace.service(Arrangement)
        self._profiles: list[Profile] = []
        self._build()
        self._detector.changed.connect(self._follow_detector)
        self._detector.finished.connect(self._end_preview)
        workspace.changed.connect(self._follow_document)
        self._arrangement.changed.connect(self._show_lanes)
        workspace.timeline.moved.connect(self._preview)
        self._show_detector()
        self._show_faults()

    def _build(self) -> None:
        detector = self._detector
        self._methods = [(each.title, name) for name, each in detectors().items()]
        self.method = kit.combo("Method", self._methods, "The detector. Installed plug-ins are listed too.")
        self.method.currentIndexChanged.connect(lambda: detector.set_method(self.method.currentData()))
        self.profile = kit.combo("Profile", tip="Settings fitted to your own bed by Analyse > Tune.")
        self.profile.activated.connect(lambda: kit.guarded(self, self._choose_profile))
        self.channel = kit.combo("Channel", tip="The one channel that this method reads.")
        self.channel.currentIndexChanged.connect(self._choose_channel)
        self.channels = kit.named(QListWidget(), "Channels", "The channels that this method combines.")
        self.channels.setFlow(QListView.Flow.LeftToRight)
        self.channels.setWrapping(True)
        self.channels.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.channels.setResizeMode(QListView.ResizeMode.Adjust)
        self.channels.itemChanged.connect(self._tick)
        self._choices = QFormLayout()
        self._choices.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for control in (self.method, self.profile, self.channel, self.channels):
            self._choices.addRow(control.accessibleName(), control)
        self.forms = {
            name: ParameterForm(each.parameters, self._set_value) for name, each in detectors().items()
        }
        self.score = self._lane_box("Score", "The latest run's chance of scratching, from 0 to 1.")
        self.steps = self._lane_box("Steps", "The signals within the method's steps, as set here.")
        self.spectrogram = self._lane_box(
            "Spectrogram", "Of the first channel read. View > Lanes has the others."
        )
        self.verdict = kit.named(
            kit.label("", wrap=True),
            "Verdict",
            "Whether the latest run met anything that is known to mislead it.",
        )
        self.faults_title = kit.label("", "heading")
        self.faults = kit.named(
            QListView(), "Sensor faults", "Gaps, clipping, dead and loose sensors. Click to go."
        )
        self._fault_texts = QStringListModel(self)
        self.faults.setModel(self._fault_texts)
        self.faults.setUniformItemSizes(True)
        self.faults.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.faults.selectionModel().currentChanged.connect(self._go_to_fault)
        broken = kit.label(" ".join(plugin_problems), "warning", wrap=True)
        broken.setHidden(not plugin_problems)
        body = QWidget()
        lanes = kit.row(kit.label("Lanes"), self.score, self.steps, self.spectrogram, None)
        body.setLayout(
            kit.column(
                broken,
                self._choices,
                *self.forms.values(),
                lanes,
                self.verdict,
                self.faults_title,
                self.faults,
                None,
            )
        )
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setWidget(body)

        self.remark = kit.label("", "muted", wrap=True)
        self.preview = kit.named(QCheckBox("Preview"), "Preview", "Show what these settings find in view.")
        self.preview.toggled.connect(self._preview)
        defaults = kit.button(
            "Defaults", lambda: detector.set_profile(None), "Go back to the usual settings."
        )
        self.run = kit.button(
            "Detect", detector.run, "Run on the whole recording, and keep it.", primary=True
        )
        self.setLayout(
            kit.column(scroller, self.remark, kit.row(self.preview, None, defaults, self.run), margin=8)
        )
        for each in (self.profile, self.channels, *self.findChildren(QSlider), *self.findChildren(QCheckBox)):
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            each.installEventFilter(self)
        layouts = self.findChildren(QFormLayout)
        names = [
            form.itemAt(row, QFormLayout.ItemRole.LabelRole)
            for form in layouts
            for row in range(form.rowCount())
        ]
        labels = [label for item in names if item and (label := item.widget())]
        for label in labels:
            label.setMinimumWidth(max(other.sizeHint().width() for other in labels))

    def _lane_box(self, text: str, tip: str) -> QCheckBox:
        box = kit.named(QCheckBox(text), f"{text} lane", tip)
        box.clicked.connect(lambda on: self._workspace.lanes_wanted.emit(self._lanes_of(box), on))
        return box

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self.profile and event.type() in (QEvent.Type.MouseButtonPress, QEvent.Type.FocusIn):
            self._list_profiles()  # tuning may have saved one meanwhile
        if watched is self.channels and event.type() == QEvent.Type.Resize:
            QTimer.singleShot(0, self, self._fit_channels)
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            event.setAccepted(event.key() in _OWN_KEYS)
        return False

    def showEvent(self, event: QShowEvent) -> None:
        self._list_profiles()
        self._preview()

    def hideEvent(self, event: QHideEvent) -> None:
        if self._workspace.preview is not None:
            self._workspace.set_preview(None)

    # From the controls to the detector

    def _set_value(self, name: str, value: Any) -> None:
        try:
            self._detector.set_value(name, value)
        except WorkbenchError as error:
            self._show_detector()
            self.remark.setText(str(error))
        else:
            self.preview.setChecked(True)

    def _choose_profile(self) -> None:
        chosen = self.profile.currentData()
        self._show_profiles()
        if chosen != _FROM_FILE:
            self._detector.set_profile(chosen or None)
        elif paths := kit.ask_open(self, "Use a profile"):
            self._detector.set_profile(read_profile(paths[0]))

    def _choose_channel(self) -> None:
        self._detector.channel = self.channel.currentData()
        self._detector.changed.emit()

    def _tick(self, item: QListWidgetItem) -> None:
        self._detector.left_out ^= {item.text()}
        self._detector.changed.emit()

    def _go_to_fault(self, index: QModelIndex) -> None:
        if index.isValid():
            self._workspace.timeline.frame(self._faults[index.row()].start_s, self._faults[index.row()].end_s)

    # From the detector and the session to the controls

    def _follow_detector(self) -> None:
        self._show_detector()
        if self._detector.method in STEP_LANES:
            self._workspace.lanes_outdated.emit()
        self._preview()

    def _follow_document(self, before: Document) -> None:
        document = self._workspace.document
        moved = before.channels is not document.channels or before.sources is not document.sources
        if moved or before.series is not document.series:
            self._show_faults()
            self._show_detector()
            self._preview()

    def _show_detector(self) -> None:
        detector = self._detector
        method, readable = detectors()[detector.method], detector.readable()
        kit.fill(self.method, self._methods, method.name)
        self._show_profiles()
        self._choices.setRowVisible(self.channel, method.one_channel)
        self._choices.setRowVisible(self.channels, bool(readable) and not method.one_channel)
        if not method.one_channel:
            self._show_ticks(readable)
        elif readable:
            kit.fill(self.channel, readable, detector.recording().channels[0])
        for name, form in self.forms.items():
            form.setVisible(name == method.name)
        self.forms[method.name].show_values(detector.params())
        self.score.setVisible(method.name not in STEP_LANES)
        self.steps.setVisible(method.name in STEP_LANES)
        self.run.setEnabled(self._can_read() and not self._workspace.session.read_only)
        self.remark.setText("" if self._can_read() else _NO_CHANNELS if method.roles else _NO_VIDEO)
        self._show_lanes()

    def _can_read(self) -> bool:
        return detectors()[self._detector.method].can_read(self._workspace.document)

    def _show_ticks(self, names: list[str]) -> None:
        with QSignalBlocker(self.channels):
            if names != [self.channels.item(row).text() for row in range(self.channels.count())]:
                self.channels.clear()
                self.channels.addItems(names)
                QTimer.singleShot(0, self, self._fit_channels)
            for row, name in enumerate(names):
                ticked = name not in self._detector.left_out
                self.channels.item(row).setCheckState(
                    Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked
                )

    def _fit_channels(self) -> None:
        """As tall as the lines that the names wrap into. The panel scrolls, so the list need not."""
        channels = self.channels
        if channels.count():
            channels.doItemsLayout()
            first, last = (channels.visualItemRect(channels.item(row)) for row in (0, channels.count() - 1))
            frame = channels.height() - channels.viewport().height()
            channels.setFixedHeight(last.bottom() - first.top() + 1 + frame)

    def _list_profiles(self) -> None:
        self._profiles = saved_profiles()
        self._show_profiles()

    def _show_profiles(self) -> None:
        current, profiles = self._detector.profile, self._profiles
        if current and current not in profiles:
            profiles = [current, *profiles]
        listed = [(f"{profile.name} ({profile.method})", profile) for profile in profiles]
        kit.fill(self.profile, [("None", ""), *listed, ("From a file…", _FROM_FILE)], current or "")

    def _lanes_of(self, box: QCheckBox) -> list[str]:
        detector, run = self._detector, latest_run(self._workspace.document)
        if box is self.score:
            return [Run.of(run).score] if run else []
        if not detector.readable():
            return []
        if box is self.steps:
            return list(STEP_LANES.get(detector.method, ()))
        ticked = [name for name in detector.readable() if name not in detector.left_out]
        read = [self.channel.currentData()] if detectors()[detector.method].one_channel else ticked
        return [spectrogram_name(name) for name in read[:1]]

    def _show_lanes(self) -> None:
        for box in (self.score, self.steps, self.spectrogram):
            names = self._lanes_of(box)
            box.setEnabled(bool(names))
            box.setChecked(any(self._arrangement.is_shown(name, False) for name in names))

    def _show_faults(self) -> None:
        workspace, track = self._workspace, latest_run(self._workspace.document)
        self._faults = stored_faults(workspace.document, track) if track else []
        self._fault_texts.setStringList(
            [
                f"{workspace.time_text(fault.start_s)}   {fault.channel}: {fault.kind.replace('_', ' ')}, "
                f"{fault.end_s - fault.start_s:.2f} s"
                for fault in self._faults
            ]
        )
        verdict = verdict_of(track)
        self.verdict.setText(verdict.text if verdict else "")
        self.verdict.setVisible(verdict is not None)
        self.faults_title.setText(f"Sensor faults met by the latest run: {len(self._faults)}")
        self.faults_title.setVisible(bool(self._faults))
        self.faults.setVisible(bool(self._faults))

    # The preview

    def _end_preview(self) -> None:
        self.preview.setChecked(False)

    def _preview(self) -> None:
        workspace, detector = self._workspace, self._detector
        if not (self.preview.isChecked() and self.isVisible() and self._can_read()):
            if workspace.preview is not None:
                workspace.set_preview(None)
                self.remark.clear()
            return
        try:
            method, recording, params = detectors()[detector.method], detector.recording(), detector.params()
        except WorkbenchError as error:
            self._preview_failed(error)
            return
        if workspace.preview is None:
            self.remark.setText("Reading the recording for a preview…")
        start_s, end_s = workspace.timeline.start_s, workspace.timeline.end_s
        around_s = (2 * start_s - end_s, 2 * end_s - start_s)
        self._worker.run(
            lambda progress: method.preview(replace(recording, progress=progress), params, around_s),
            self._show_preview,
            self._preview_failed,
        )

    def _show_preview(self, segments: Segments) -> None:
        if self.preview.isChecked() and self.isVisible():
            timeline = self._workspace.timeline
            spans = intersect(segments.spans[segments.counted], [(timeline.start_s, timeline.end_s)])
            self.remark.setText(f"Bouts in view: {len(spans)}, {total_s(spans):.1f} s. Detect keeps them.")
            self._workspace.set_preview(segments)

    def _preview_failed(self, error: Exception) -> None:
        if not isinstance(error, WorkbenchError):
            raise error
        self._workspace.set_preview(None)
        self.remark.setText(str(error))
