"""The preview of one file, where everything that was understood of it can be corrected."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLineEdit,
    QTableWidgetItem,
    QWidget,
)

from workbench.algorithms.movement.labels import LABELS as MOVEMENT_LABELS
from workbench.analysis.importing.anchors import start_text
from workbench.analysis.importing.labels import our_labels
from workbench.analysis.importing.options import ChannelChoice, parse_start
from workbench.analysis.importing.tracks import plainly_scored_on
from workbench.io.readers.contract import ReadOptions
from workbench.model.channel import Role
from workbench.model.errors import InputError
from workbench.model.segments import POSSIBLE_SCRATCH, SCRATCH
from workbench.widgets.files import tables
from workbench.widgets.files.entry import Entry
from workbench.widgets.files.glimpse import GlimpsePlot
from workbench.widgets.files.reading_form import ReadingForm
from workbench.widgets.files.video_form import VideoForm
from workbench.widgets.shell import kit

_MAX_LABELS = 100
_MEANINGS = {SCRATCH: "Scratching", POSSIBLE_SCRATCH: "Possible scratching"}
_MEANINGS |= {label: label.replace("_", " ").capitalize() for label in MOVEMENT_LABELS}
_NAME, _UNIT, _RATE, _ROLE = range(4)


class FilePage(QWidget):
    read_differently = Signal(object)  # the Entry, whose read options have changed
    corrected = Signal(object)  # the Entry

    def __init__(self) -> None:
        super().__init__()
        self.entry: Entry | None = None
        self._title, self._facts = kit.Line("heading"), kit.Line("muted")
        self.problem = kit.label("", "warning", wrap=True)
        self.reading = ReadingForm()
        self.reading.answered.connect(self._answer)
        self.reading.refused.connect(self._refuse)
        self._more = kit.named(
            QCheckBox("Reading options"), "Reading options", "Show every option for how this file is read"
        )
        self._more.toggled.connect(self.reading.show_all)
        self.start = kit.named(
            QLineEdit(), "Start", "The date and time of its first moment. Files are placed by their starts."
        )
        self.start.editingFinished.connect(self._set_start)
        self.scored_on = kit.combo(
            "Times count from", tip="Events scored on a video move with it when it is synced."
        )
        self.scored_on.activated.connect(self._set_scored_on)
        self.video = VideoForm()
        self.video.refused.connect(self._refuse)
        self._form = QFormLayout()
        self._form.addRow("Start", self.start)
        self._form.addRow("Times count from", self.scored_on)
        self.channels = tables.table("Channels", ("Channel", "Unit", "Rate", "Role"), (9, 12, 22))
        self.channels.setEditTriggers(
            QAbstractItemView.EditTrigger.DoubleClicked | QAbstractItemView.EditTrigger.EditKeyPressed
        )
        self.channels.itemChanged.connect(self._edit_channel)
        self.channels.itemSelectionChanged.connect(self._plot)
        self.plot = GlimpsePlot()
        self.labels = tables.table("Labels", ("Label in the file", "Events", "Imported as"), (9, 28))
        self.notes = kit.label("", "muted", wrap=True)
        self.notes.setMaximumHeight(5 * self.fontMetrics().lineSpacing())
        self.notes.setAlignment(Qt.AlignmentFlag.AlignTop)
        heading = kit.row(self._title, self._more)
        layout = kit.column(heading, kit.row(self._facts), self.problem, self.reading, self._form, self.video)
        layout.addWidget(self.channels, 300)
        layout.addWidget(self.plot)
        layout.addWidget(self.labels, 150)
        layout.addWidget(self.notes)
        layout.addStretch(1)
        self.setLayout(layout)

    def show_entry(self, entry: Entry, videos: dict[str, str]) -> None:
        """`videos` gives the camera of each video that the session will have."""
        self.entry, preview = entry, entry.preview
        self._title.say(entry.path.name)
        self._title.setToolTip(kit.plain_tip(str(entry.path)))
        facts = [preview.file.contents.format if preview and preview.file else "", entry.summary]
        facts.append("your choices for this rig were remembered" * entry.remembered)
        self._facts.say(" · ".join(filter(None, facts)))
        self._show_problem()
        self.reading.show_entry(entry)
        if preview is None and self.isVisible() and entry.layout is not None:
            return  # being read again: keep the tables still
        kind = preview.kind if preview else "unread"
        self._more.setVisible(kind != "video")
        self.reading.setVisible(kind != "video")
        self.video.setVisible(kind == "video")
        self._form.setRowVisible(self.start, kind != "unread")
        own_start = preview and preview.start_time
        unstated = "As the video says" if kind == "video" else "Not stated; type one as 2024-03-01 22:30:00"
        self.start.setPlaceholderText(unstated)
        shown_start = entry.choices.start_time or own_start
        self.start.setText(start_text(shown_start).replace("T", " ") if shown_start else "")
        self.start.setModified(False)
        self._form.setRowVisible(self.scored_on, kind == "events" and bool(videos))
        if preview and preview.file:
            video = entry.choices.scored_on
            video = plainly_scored_on(preview.file, videos) if video is None else video
            clocks = [("The session's start", ""), *((f"The first frame of {name}", name) for name in videos)]
            kit.fill(self.scored_on, clocks, video or "")
        self._show_channels()
        self._show_labels()

    def _show_problem(self) -> None:
        assert self.entry
        self.problem.setText(self.entry.problem_text)
        self.problem.setVisible(bool(self.problem.text()))

    def _show_channels(self) -> None:
        assert self.entry
        preview, choices = self.entry.preview, self.entry.choices
        channels = preview.channels(choices) if preview else {}
        with QSignalBlocker(self.channels):
            self.channels.setRowCount(0)
            self.channels.setRowCount(len(channels))
            for row, header in channels.items():
                glimpse = preview and preview.glimpses.get(row)
                rate_hz = glimpse.rate_hz if glimpse else header.rate_hz
                kept = not choices.channels.get(row, ChannelChoice()).skip
                self.channels.setItem(row, _NAME, tables.cell(header.name, editable=True, checked=kept))
                self.channels.setItem(row, _UNIT, tables.cell(header.unit, editable=True))
                self.channels.setItem(row, _RATE, tables.cell(tables.rate_text(rate_hz) if rate_hz else ""))
                box = tables.role_choice(header.name, header.role or Role.OTHER)
                box.activated.connect(partial(self._set_role, row, box))
                self.channels.setCellWidget(row, _ROLE, box)
        for widget in (self.channels, self.plot):
            widget.setVisible(bool(channels))
        self.channels.selectRow(0)

    def _show_labels(self) -> None:
        assert self.entry
        counts = self.entry.preview.labels if self.entry.preview else {}
        ours = our_labels(counts, self.entry.choices.labels)
        self.labels.setRowCount(0)
        self.labels.setRowCount(min(len(counts), _MAX_LABELS))
        for row, (label, count) in enumerate(list(counts.items())[:_MAX_LABELS]):
            self.labels.setItem(row, 0, tables.cell(label or "(no label)"))
            self.labels.setItem(row, 1, tables.cell(f"{count:,}"))
            box = kit.named(tables.CellChoice(), f"Import {label} as", "Only scratching counts toward TST.")
            meanings = {label: "As it is", **_MEANINGS}
            kit.fill(box, [(text, meaning) for meaning, text in meanings.items()], ours[label])
            box.activated.connect(partial(self._set_label, label, box))
            self.labels.setCellWidget(row, 2, box)
        self.labels.setVisible(bool(counts))
        self._show_notes()

    def _show_notes(self) -> None:
        assert self.entry
        preview, notes = self.entry.preview, []
        if preview:
            notes = [text.replace(str(self.entry.path), self.entry.path.name) for text in preview.warnings]
            meanings = our_labels(preview.labels, self.entry.choices.labels).values()
            if preview.kind == "events" and meanings and SCRATCH not in meanings:
                notes.insert(0, "None of these labels counts as scratching. If one means that, say so above.")
            if preview.kind == "video":
                notes.append("The video is linked, not copied: keep it with the session.")
        self.notes.setText("\n".join(notes))
        self.notes.setToolTip(kit.plain_tip(self.notes.text()))
        self.notes.setVisible(bool(notes))

    def _plot(self) -> None:
        row = max(self.channels.currentRow(), 0)
        name, unit = self.channels.item(row, _NAME), self.channels.item(row, _UNIT)
        if self.entry and self.entry.preview and name and unit:
            self.plot.show_channel(name.text(), unit.text(), self.entry.preview.glimpses.get(row))

    def _correct(self, **changes: object) -> None:
        assert self.entry
        self.entry.choices = replace(self.entry.choices, **changes)  # type: ignore[arg-type]
        self.corrected.emit(self.entry)

    def _correct_channel(self, row: int, **changes: object) -> None:
        assert self.entry
        channels = self.entry.choices.channels
        choice = replace(channels.get(row, ChannelChoice()), **changes)  # type: ignore[arg-type]
        self._correct(channels={**channels, row: choice})

    def _edit_channel(self, item: QTableWidgetItem) -> None:
        entry, row, text = self.entry, item.row(), item.text().strip()
        if not (entry and entry.preview and entry.preview.file):
            return
        stated = entry.preview.file.channels[row]
        if item.column() == _UNIT:
            self._correct_channel(row, unit=None if text == stated.unit else text)
        else:
            name = None if text in ("", stated.name) else text
            self._correct_channel(row, name=name, skip=not tables.is_checked(item))
        # A new name or unit may suggest another role.
        header, box = entry.preview.channels(entry.choices)[row], self.channels.cellWidget(row, _ROLE)
        assert isinstance(box, QComboBox) and header.role
        box.setCurrentIndex(box.findData(header.role.value))
        if item.column() == _NAME and not text:
            item.setText(header.name)
        self._plot()

    def _set_role(self, row: int, box: QComboBox, _: int) -> None:
        self._correct_channel(row, role=Role(box.currentData()))
        self.channels.selectRow(row)

    def _set_label(self, label: str, box: QComboBox, _: int) -> None:
        assert self.entry
        self._correct(labels={**self.entry.choices.labels, label: box.currentData()})
        self._show_notes()

    def _set_scored_on(self) -> None:
        self._correct(scored_on=self.scored_on.currentData())

    def _set_start(self) -> None:
        if not self.start.isModified():
            return
        try:
            start_time = parse_start(self.start.text())
        except InputError as error:
            self._refuse(str(error))
            return
        self._correct(start_time=start_time)
        self._refuse("")

    def _answer(self, read: ReadOptions) -> None:
        assert self.entry
        self.entry.choices = replace(self.entry.choices, read=read)
        self.read_differently.emit(self.entry)

    def _refuse(self, text: str) -> None:
        if self.entry:
            self.entry.typo = text
            self._show_problem()
            self.corrected.emit(self.entry)
