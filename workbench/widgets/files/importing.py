"""The import dialog: the files on the left, the preview of one on the right."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QListWidgetItem,
    QProgressBar,
    QStackedWidget,
    QWidget,
)

from workbench.analysis.importing.cameras.grouping import name_of
from workbench.analysis.importing.folders import files_in
from workbench.analysis.importing.inputs import add_to_session, import_files
from workbench.analysis.importing.options import ImportOptions, parse_zone
from workbench.analysis.importing.preview import Preview, preview_file
from workbench.analysis.importing.rigs import Rigs
from workbench.io.readers.contract import ReadOptions
from workbench.io.store.session import is_session
from workbench.io.video.linking import VIDEO_SUFFIXES, video_of
from workbench.model.document import Document
from workbench.model.errors import CancelledError, InputError, WorkbenchError
from workbench.model.progress import Progress
from workbench.widgets.files.destination import Destination
from workbench.widgets.files.entry import Entry
from workbench.widgets.files.file_list import FileList
from workbench.widgets.files.file_page import FilePage
from workbench.widgets.files.placing import Placing
from workbench.widgets.files.planning import Planning
from workbench.widgets.shell import kit, preferences
from workbench.widgets.shell.jobs import Job, Latest, close_workers

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow

_RIGS = "rigs"
_MANY = 20
_JOINING = [
    ("Let their times decide", None),
    ("Join them end to end", True),
    ("Keep them side by side", False),
]


def _belong_to_open_session(host: "MainWindow", files: Sequence[Path]) -> bool:
    session = host.workspace.session
    known = {source.name for source in session.document.sources.values()}
    return all(path.resolve().parent == session.path.parent and path.name not in known for path in files)


class ImportDialog(QDialog):
    def __init__(self, host: "MainWindow", paths: Sequence[Path], add: bool | None) -> None:
        super().__init__(host)
        self.setWindowTitle("Import")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAcceptDrops(True)
        self._host, self._rigs = host, Rigs(preferences.get(_RIGS, {}))
        self._job: Job | None = None
        self._import_when_read = self._failed = False
        self.entries: list[Entry] = []
        self._worker = Latest(self)
        host.jobs.progressed.connect(self._show_progress)

        self.files = FileList()
        self.files.currentRowChanged.connect(self._show_current)
        self.page = FilePage()
        self.page.read_differently.connect(self._read_again)
        self.page.corrected.connect(self._share_corrections)
        self.planning = Planning()
        self._placing = Placing(self.entries, self.files, self.page, self.planning)
        self._placing.corrected.connect(self._refresh)
        self._placing.moved.connect(self._show_current)
        self._pages = QStackedWidget()
        self._pages.addWidget(kit.hint("Add signal, video and event files, or drop them here."))
        self._pages.addWidget(self.page)
        more = kit.button("Add…", self._ask_more, "Choose more files", icon="plus")
        self.remove_button = kit.button(
            "Remove", self._remove, "Do not import the selected file", icon="minus"
        )
        self.joining = kit.combo(
            "Files with the same channels", _JOINING, "Whether they are parts of one recording"
        )
        self._joining_title = kit.label("Files with the same channels", "muted")
        self.simulated = kit.named(
            QCheckBox("Simulated data"), "Simulated data", "No person was recorded; every report will say so"
        )
        self.joining.activated.connect(self._refresh)
        self.zone = kit.named(
            QLineEdit(placeholderText="Time zone, as Asia/Tokyo"),
            "Time zone",
            "Of start times that state none. It matters where a camera writes UTC, or summer time ends.",
        )
        self.zone.setMaximumWidth(self.files.maximumWidth())
        self.zone.editingFinished.connect(self._refresh)
        buttons = kit.row(more, self.remove_button)
        left = kit.column(self.files, buttons, self._joining_title, self.joining, self.zone, self.simulated)
        writable = host.has_session and not host.workspace.session.read_only
        self._guessed_adding = add is None and writable and _belong_to_open_session(host, paths)
        add = add or self._guessed_adding
        self.destination = Destination(host.workspace.session.path if writable else None, add)
        self.destination.existing.toggled.connect(self._show_current)
        self.destination.existing.toggled.connect(self._refresh)
        top = kit.row(left)
        top.addSpacing(8)
        top.addWidget(self._pages, 1)
        self._body = QWidget()
        self._body.setLayout(kit.column(top, self.planning, self.destination))

        self.problem = kit.label("", "warning", wrap=True)
        self.problem.hide()
        self.status = kit.Line("muted")
        self._bar = kit.named(QProgressBar(maximum=1000, textVisible=False), "Progress")
        self._bar.hide()
        self.cancel_button = kit.button("Cancel", self.reject, "Import nothing")
        self.import_button = kit.button(
            "Import", self._start, "Read the files into the session", primary=True
        )
        box = QDialogButtonBox()
        box.addButton(self.import_button, QDialogButtonBox.ButtonRole.AcceptRole)
        box.addButton(self.cancel_button, QDialogButtonBox.ButtonRole.RejectRole)
        buttons = kit.row(self.status, self._bar, box)
        self.setLayout(kit.column(self._body, self.problem, buttons, margin=14))
        self.resize(QSize(980, 700).boundedTo(self.screen().availableSize() - QSize(40, 60)))
        self.add_files(paths)

    def add_files(self, paths: Sequence[Path]) -> None:
        known = {entry.path for entry in self.entries}
        for path in paths:
            if path not in known and not is_session(path):
                # A camera's folder holds hundreds, and the timeline's plan reads them anyway.
                is_clip = path.suffix.lower() in VIDEO_SUFFIXES and len(paths) > _MANY and path.is_file()
                self.entries.append(Entry(path, preview=Preview(kind="video") if is_clip else None))
                self.files.addItem(QListWidgetItem())
        self.files.setCurrentRow(min(len(known), len(self.entries) - 1))
        self.destination.suggest([entry.path for entry in self.entries])
        self._read_next()

    # Previews, one at a time and off the GUI thread

    def _read_next(self) -> None:
        self._refresh()
        waiting = [entry for entry in (self.page.entry, *self.entries) if entry in self.entries and entry]
        entry = next((entry for entry in waiting if entry.preview is None), None)
        if entry is None or self._worker.busy:
            return
        asked = entry.choices.read

        def work(progress: Progress) -> tuple[ReadOptions | None, Preview]:
            read = asked or self._rigs.reading(entry.path)
            return read, preview_file(entry.path, read or ReadOptions(), progress)

        def failed(error: Exception) -> None:
            self._take(entry, asked, asked, Preview(kind="unread", problem=InputError(str(error))))
            self._host.show_error(error)

        self._worker.run(work, lambda found: self._take(entry, asked, *found), failed)

    def _take(
        self, entry: Entry, asked: ReadOptions | None, read: ReadOptions | None, preview: Preview
    ) -> None:
        if entry.choices.read == asked:  # else it was answered anew meanwhile
            entry.take(preview, read, self._rigs)
            names = {header.name for header in preview.channels(entry.choices).values()}
            if self._guessed_adding and names & self._host.workspace.document.channels.keys():
                self._guessed_adding = False
                self.destination.new.setChecked(True)  # the same channels again are another night
            current = self.page.entry
            if current and current.ready and entry in self.entries and not entry.ready:
                self.files.setCurrentRow(self.entries.index(entry))
            elif entry is current or (current and current.preview and preview.kind == "video"):
                self._show_current()
            if (
                entry is self.page.entry
                and entry.question
                and entry.question.option in self.page.reading.fields
            ):
                self.page.reading.fields[entry.question.option].setFocus()
        self._read_next()
        if self._import_when_read and all(entry.preview for entry in self.entries):
            self._start()

    def _read_again(self, entry: Entry) -> None:
        # The parts of a split night all ask the same question.
        asked = entry.question and entry.question.option
        for other in self.entries:
            if other is not entry and asked not in (None, "part") and other.asks_like(entry):
                other.choices = replace(other.choices, read=entry.choices.read)
                other.preview = None
        entry.preview = None
        self._read_next()

    def _share_corrections(self, entry: Entry) -> None:
        for other in self.entries:
            if other.is_part_like(entry):
                other.choices = replace(other.choices, channels=entry.choices.channels)
        self._refresh()

    def _show_current(self) -> None:
        row = self.files.currentRow()
        self._pages.setCurrentIndex(int(row >= 0))
        if row >= 0:
            self.page.show_entry(self.entries[row], self._videos())
            self._placing.show_clip()

    def _videos(self) -> dict[str, str]:
        earlier = self._host.workspace.document.videos if self.destination.adding else []
        new = [entry.path for entry in self.entries if entry.preview and entry.preview.kind == "video"]
        return {each.name: video_of(each).camera for each in earlier} | {p.name: name_of(p) for p in new}

    def _refresh(self) -> None:
        self.files.show_entries(self.entries)
        self._plan()
        stuck = next((entry for entry in self.entries if entry.stuck), None)
        self.status.say(
            f"{stuck.path.name} {stuck.summary.lower()}. See to it, or remove it." if stuck else ""
        )
        self.import_button.setEnabled(bool(self.entries) and not stuck and self._job is None)
        self.remove_button.setEnabled(bool(self.entries))
        layouts = [entry.layout for entry in self.entries if entry.layout]
        for widget in (self.joining, self._joining_title):
            widget.setVisible(len(set(layouts)) < len(layouts))

    # The timeline

    def _options(self) -> ImportOptions:
        videos, zone = self._videos(), self.zone.text().strip()
        return ImportOptions(
            join=self.joining.currentData(),
            zone=parse_zone(zone) if zone else None,
            simulated=self.simulated.isChecked(),
            files={entry.path: entry.settled(videos) for entry in self.entries},
            scan_video=self.planning.planner.scan_video,
        )

    def _plan(self) -> None:
        if self._job or not all(entry.preview for entry in self.entries):
            return
        try:
            options = self._options()
        except InputError as error:
            self.problem.setText(str(error))
            self.problem.show()
            return
        self.problem.setVisible(self._failed)
        paths = [entry.path for entry in self.entries if entry.ready]
        if self.destination.adding:
            self.planning.ask(
                paths, options, self._host.workspace.session.path, self._host.workspace.document
            )
        else:
            self.planning.ask(
                paths, options, Path(paths[0] if paths else "").absolute().parent / "plan.h5", Document()
            )

    def _ask_more(self) -> None:
        self.add_files(files_in(kit.ask_open(self, "Choose more files")))

    def _remove(self) -> None:
        with QSignalBlocker(self.files):
            for row in reversed(self.files.rows_behind(self.entries)):
                del self.entries[row]
                self.files.takeItem(row)
        self.page.entry = None
        self._show_current()
        self.destination.suggest([entry.path for entry in self.entries])
        self._refresh()

    # Importing. The dialog stays until that has worked, so that a failure costs no corrections.

    def _start(self) -> None:
        self.import_button.setFocus()  # takes in what is still being typed
        self._import_when_read = not all(entry.preview for entry in self.entries)
        if self._job or not (self.entries and all(entry.ready for entry in self.entries)):
            return
        host, paths = self._host, [entry.path for entry in self.entries]
        try:
            options = self._options()
        except InputError as error:
            self._fail(error)
            return
        self.planning.stop()
        if self.destination.adding:
            session = host.workspace.session
            host.workspace.settling.emit()
            work = lambda progress: add_to_session(session, paths, options, progress)  # noqa: E731
            then = host.workspace.refresh
        else:
            try:
                out, force = self.destination.target(paths[0])
            except InputError as error:
                self._fail(error)
                return
            work = lambda progress: import_files(paths, out, options, force=force, progress=progress)  # noqa: E731
            then = lambda: host.open_session(out)  # noqa: E731

        def done(_: None) -> None:
            for entry in self.entries:
                assert entry.preview
                self._rigs.remember(entry.path, entry.preview, entry.choices)
            preferences.put(_RIGS, self._rigs.data)
            self._job = None
            self.accept()
            then()

        self._set_job(host.jobs.run("Importing", work, done, self._fail))

    def _set_job(self, job: Job | None) -> None:
        self._job, self._failed = job, False
        self._body.setEnabled(job is None)
        self._bar.setValue(0)
        self._bar.setVisible(job is not None)
        self.problem.hide()
        self._refresh()

    def _show_progress(self) -> None:
        if self._job:
            self._bar.setValue(round(self._job.fraction * 1000))
            self.status.say("Stopping…" if self._job.cancelled else self._job.text)

    def _fail(self, error: Exception) -> None:
        self._set_job(None)
        if isinstance(error, CancelledError):
            self.status.say("Stopped. Nothing was imported.")
        elif isinstance(error, WorkbenchError):
            self._failed = True
            self.problem.setText(str(error))
            self.problem.show()
        else:
            self._host.show_error(error)

    def done(self, result: int) -> None:
        if self._job:
            self._job.cancel()
        else:
            close_workers(self)
            super().done(result)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
            return
        # Enter in a field of the preview only enters that field, so that its effect can be seen first.
        focus = QApplication.focusWidget()
        if focus is self.cancel_button:
            self.reject()
        elif not (isinstance(focus, QLineEdit) and (focus is self.zone or self.page.isAncestorOf(focus))):
            self.import_button.click()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if self._job is None and any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.add_files(
            files_in(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())
        )
