"""An unexpected error is logged and shown, and the program carries on: the journal already holds the work."""

import contextlib
import platform
import traceback
from pathlib import Path

from PySide6.QtWidgets import QMessageBox, QWidget

from workbench.model.track import now
from workbench.model.version import __version__
from workbench.widgets.shell import kit, preferences

_TITLE = "Unexpected error"


def log_path() -> Path:
    return preferences.folder() / "errors.log"


def report(window: QWidget, error: BaseException) -> None:
    details = "".join(traceback.format_exception(error))
    with contextlib.suppress(OSError):
        log_path().parent.mkdir(parents=True, exist_ok=True)
        with log_path().open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.write(f"{now()}  Scratch Workbench {__version__}  {platform.platform()}\n{details}\n")
    # An error while painting comes back with every frame; one dialog is enough.
    if not any(box.isVisible() and box.windowTitle() == _TITLE for box in window.findChildren(QMessageBox)):
        text = (
            f"Something went wrong inside the program ({type(error).__name__}). Your edits are safe, and "
            f"you can carry on.\n\nThe details are in {log_path()}. Nothing was sent anywhere."
        )
        kit.message(window, _TITLE, text).setDetailedText(details)
