"""Where imported files go: into a new session, or into the open one."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QStandardPaths
from PySide6.QtWidgets import QLineEdit, QRadioButton, QWidget

from workbench.analysis.importing.choosing import session_beside
from workbench.model.errors import InputError
from workbench.widgets.shell import kit
from workbench.widgets.shell.sessions import KINDS


class Destination(QWidget):
    def __init__(self, open_session: Path | None, add: bool) -> None:
        super().__init__()
        self._open_session = open_session
        self._confirmed: Path | None = None  # the file dialog has asked about replacing this one
        self._chosen = False
        self.existing = kit.named(
            QRadioButton(kit.plain_item(f"Add to {open_session.name[:40]}" if open_session else "")),
            "Add to the open session",
            "The files are added and saved at once. Undo does not reach back past that.",
        )
        self.new = kit.named(
            QRadioButton("New session"), "New session", "Make a new session from these files"
        )
        self.path = kit.named(QLineEdit(), "Session file", "The session to make")
        self.path.textEdited.connect(self._keep)
        browse = kit.button("Choose…", self._browse, "Choose where the session is saved")
        title = kit.label("Save the session as")
        self.setLayout(kit.row(self.existing, self.new, title, self.path, browse))
        title.setVisible(open_session is None)
        for radio in (self.existing, self.new):
            radio.setVisible(open_session is not None)
        for widget in (self.path, browse):
            self.existing.toggled.connect(widget.setDisabled)
        (self.existing if add and open_session else self.new).setChecked(True)

    @property
    def adding(self) -> bool:
        return self.existing.isChecked()

    def suggest(self, paths: Sequence[Path]) -> None:
        if paths and not self._chosen:
            documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
            self.path.setText(str(session_beside(paths, Path(documents))))

    def target(self, beside: Path) -> tuple[Path, bool]:
        """The new session's path, and whether the user has agreed to replace what is there."""
        text = self.path.text().strip()
        if not text:
            raise InputError("Say where to save the session.")
        path = (
            beside.absolute().parent
            / Path(text if text.lower().endswith(".h5") else f"{text}.h5").expanduser()
        )
        if self._open_session and path.resolve() == self._open_session:
            raise InputError(f"{path.name} is the open session. Add the files to it, or choose another name.")
        if path.exists() and path != self._confirmed:
            raise InputError(f"{path.name} already exists. Type another name, or replace it through Choose….")
        return path, path == self._confirmed

    def _keep(self) -> None:
        self._chosen = True

    def _browse(self) -> None:
        if path := kit.ask_save(self, "Save the session as", Path(self.path.text()), KINDS):
            self.path.setText(str(path))
            self._confirmed, self._chosen = path, True
