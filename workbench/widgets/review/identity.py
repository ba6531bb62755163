"""Whose name each change carries.

Only Edit › Who is scoring is remembered for other nights. A clinician's name lasts as long as her view of
this night, and a signature's for that one change.
"""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QCompleter, QDialog, QFormLayout, QLineEdit

from workbench.io.store.session import Session
from workbench.model.errors import InputError
from workbench.widgets.shell import kit, preferences
from workbench.widgets.shell.window import MainWindow

_CLINICIANS = "clinicians"  # offered while typing, never filled in
_MOST_OFFERED = 20


@dataclass
class _Names:
    scorer: str = ""  # set aside while the clinician's view is on
    clinician: str = ""


# By session, since a change of theme builds the workspace anew.
_names: WeakKeyDictionary[Session, _Names] = WeakKeyDictionary()


def checked_name(name: str) -> str:
    if not name.strip():
        raise InputError("Type your name; the history records it with every change.")
    return name.strip()


def set_author(window: MainWindow, name: str) -> str:
    """For this night only."""
    window.workspace.session.author = checked_name(name)
    window.refresh()
    return name.strip()


@contextlib.contextmanager
def acting_as(session: Session, name: str) -> Iterator[str]:
    usual, session.author = session.author, checked_name(name)
    try:
        yield session.author
    finally:
        session.author = usual


def ask_scorer(window: MainWindow) -> None:
    def save(name: str) -> None:
        set_author(window, name)
        if not window.workspace.clinician:
            preferences.put("scorer", name)

    _ask_name(window, "Who is scoring?", window.workspace.session.author, save)


def _ask_name(window: MainWindow, title: str, name: str, save: Callable[[str], object]) -> QDialog:
    field = kit.named(QLineEdit(name), "Your name")
    field.selectAll()
    known = QCompleter(preferences.get(_CLINICIANS, []) if window.workspace.clinician else [], field)
    known.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
    known.setCompletionMode(QCompleter.CompletionMode.InlineCompletion)
    field.setCompleter(known)
    form = QFormLayout()
    form.addRow(kit.label("The history records it with every change.", "muted", wrap=True))
    form.addRow("Your name", field)
    return kit.dialog(window, title, form, "Save", lambda: save(checked_name(field.text())))


class ClinicianName(QObject):
    """Asks who the clinician is however her view is entered, and gives the scorer's name back after it."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window.workspace)
        self._window, self._workspace = window, window.workspace
        self._names = _names.setdefault(self._workspace.session, _Names())
        self._dialog: QDialog | None = None
        self._workspace.mode_changed.connect(self._follow)
        self._workspace.closing.connect(self._drop_dialog)
        self._follow()

    def _follow(self) -> None:
        workspace, names = self._workspace, self._names
        if workspace.clinician and not (names.scorer or self._dialog or workspace.session.read_only):
            self._dialog = _ask_name(self._window, "Who is reviewing?", names.clinician, self._enter)
            self._dialog.rejected.connect(self._decline)
        elif not workspace.clinician:
            self._drop_dialog()
            if names.scorer:
                set_author(self._window, names.scorer)
                names.scorer = ""

    def _enter(self, name: str) -> None:
        self._dialog = None
        self._names.scorer, self._names.clinician = self._workspace.session.author, name
        others = [other for other in preferences.get(_CLINICIANS, []) if other != name]
        preferences.put(_CLINICIANS, [name, *others][:_MOST_OFFERED])
        set_author(self._window, name)

    def _decline(self) -> None:
        if self._dialog:
            self._dialog = None
            self._workspace.set_clinician(False)

    def _drop_dialog(self) -> None:
        dialog, self._dialog = self._dialog, None
        if dialog:
            dialog.close()
