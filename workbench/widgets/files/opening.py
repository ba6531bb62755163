"""From files that were chosen or dropped to an open session or the import dialog."""

from collections.abc import Sequence
from pathlib import Path

from workbench.analysis.importing.folders import files_in
from workbench.io.store.session import is_session
from workbench.model.errors import InputError
from workbench.widgets.files.importing import ImportDialog
from workbench.widgets.shell import kit
from workbench.widgets.shell.window import MainWindow


def import_dialog(host: MainWindow, paths: Sequence[Path], add: bool | None = None) -> ImportDialog | None:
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
