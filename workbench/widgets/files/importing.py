"""The import dialog: the files on the left, the preview of one on the right."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QIcon, QKeyEvent
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QProgressBar,
    QStackedWidget,
    QWidget,
)

from workbench.analysis.importing.cameras.grouping import name_of
from workbench.analysis.importing.folders import files_in
from workbench.analysis.importing.inputs import add_to_session, import_files
from workbench.analysis.importing.options import ImportOptions
from workbench.analysis.importing.preview import Preview, preview_file
from workbench.analysis.importing.rigs import Rigs
from workbench.io.readers.contract import ReadOptions
from workbench.io.store.session import is_session
from workbench.io.video.linking import video_of
from workbench.model.errors import CancelledError, InputError, WorkbenchError
from workbench.model.progress import Progress
from workbench.widgets.files.destination import Destination
from workbench.widgets.files.entry import Entry
from workbench.widgets.files.file_page import FilePage
from workbench.widgets.shell import kit, preferences, theme
from workbench.widgets.shell.jobs import Job, Latest

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow

_RIGS = "rigs"
_JOINING = [
    ("Let their times decide", None),
    ("Join them end to end", True),
    ("Keep them side by side", False),
]


def import_dialog(
    host: "MainWindow", paths: Sequence[Path], add: bool | None = None
) -> "ImportDialog | None":
    """Offer to import files or folders; with none, ask for them. A session among them is opened first.

    `add` preselects the open session as their destination. By default it is, for new files from its folder.
    """
    paths = list(paths) or kit.ask_open(host, "Choose signal, video and event files")
    sessions = [path for path in paths if is_session(path)]
    if len(sessions) > 1:
        raise InputError("A window holds one session. Choose just one, with any other files.")
    if sessions and not host.sessions.is_open(sessions[0]):
        host.sessions.open(sessions[0])
        if not host.sessions.is_open(sessions[0]):  # the user chose to stay with the last one
            return None
    others = [path for path in paths if path not in sessions]
    if not others:
        return None
    dialog = ImportDialog(host, files_in(others), True if sessions else add)
    dialog.open()
    return dialog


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
        self._import_when_read = False
        self.entries: list[Entry] = []
        self._worker = Latest(self)
        host.jobs.progressed.connect(self._show_progress)

        self.files = kit.named(QListWidget(), "Files to import")
        self.files.setFixedWidth(30 * self.fontMetrics().horizontalAdvance("0"))
        self.files.setIconSize(QSize(22, 22))
        self.files.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.files.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.files.currentRowChanged.connect(self._show_current)
        self.page = FilePage()
        self.page.read_differently.connect(self._read_again)
        self.page.corrected.connect(self._share_corrections)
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
        left = kit.column(
            self.files, kit.row(more, self.remove_button), self._joining_title, self.joining, self.simulated
        )
        writable = host.has_session and not host.workspace.session.read_only
        self._guessed_adding = add is None and writable and _belong_to_open_session(host, paths)
        add = add or self._guessed_adding
        self.destination = Destination(host.workspace.session.path if writable else None, add)
        self.destination.existing.toggled.connect(self._show_current)
        top = kit.row(left)
        top.addSpacing(8)
        top.addWidget(self._pages, 1)
        self._body = QWidget()
        self._body.setLayout(kit.column(top, self.destination))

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
        self.resize(QSize(940, 620).boundedTo(self.screen().availableSize() - QSize(40, 60)))
        self.add_files(paths)

    def add_files(self, paths: Sequence[Path]) -> None:
        known = {entry.path for entry in self.entries}
        for path in paths:
            if path not in known and not is_session(path):
                self.entries.append(Entry(path))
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

    def _videos(self) -> dict[str, str]:
        earlier = self._host.workspace.document.videos if self.destination.adding else []
        new = [entry.path for entry in self.entries if entry.preview and entry.preview.kind == "video"]
        return {each.name: video_of(each).camera for each in earlier} | {p.name: name_of(p) for p in new}

    def _refresh(self) -> None:
        colours = theme.colours()
        for row, entry in enumerate(self.entries):
            item, text = self.files.item(row), f"{entry.path.name}\n{entry.summary}"
            if item.text() == text:
                continue
            item.setText(text)
            item.setToolTip(kit.plain_tip(str(entry.path)))
            icon = QIcon(theme.icon(entry.icon, colours.warning if entry.stuck else None).pixmap(44))
            icon.addPixmap(theme.icon(entry.icon, colours.on_accent).pixmap(44), QIcon.Mode.Selected)
            item.setIcon(icon)
            item.setSizeHint(QSize(0, 2 * self.fontMetrics().height() + 12))
        stuck = next((entry for entry in self.entries if entry.stuck), None)
        self.status.say(
            f"{stuck.path.name} {stuck.summary.lower()}. See to it, or remove it." if stuck else ""
        )
        self.import_button.setEnabled(bool(self.entries) and not stuck and self._job is None)
        self.remove_button.setEnabled(bool(self.entries))
        layouts = [entry.layout for entry in self.entries if entry.layout]
        for widget in (self.joining, self._joining_title):
            widget.setVisible(len(set(layouts)) < len(layouts))

    def _ask_more(self) -> None:
        self.add_files(files_in(kit.ask_open(self, "Choose more files")))

    def _remove(self) -> None:
        row = self.files.currentRow()
        del self.entries[row]
        with QSignalBlocker(self.files):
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
        videos = self._videos()
        options = ImportOptions(
            join=self.joining.currentData(),
            simulated=self.simulated.isChecked(),
            files={entry.path: entry.settled(videos) for entry in self.entries},
        )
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
        self._job = job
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
            self.problem.setText(str(error))
            self.problem.show()
        else:
            self._host.show_error(error)

    def done(self, result: int) -> None:
        if self._job:
            self._job.cancel()
        else:
            self._worker.stop()
            super().done(result)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
            return
        # Enter in a field of the preview only enters that field, so that its effect can be seen first.
        focus = QApplication.focusWidget()
        if focus is self.cancel_button:
            self.reject()
        elif not (isinstance(focus, QLineEdit) and self.page.isAncestorOf(focus)):
            self.import_button.click()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if self._job is None and any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.add_files(
            files_in(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())
        )
