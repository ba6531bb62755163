"""Starting Qt, and running the window or taking its picture."""

import contextlib
import gc
import os
import signal
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from importlib import resources
from pathlib import Path

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QCoreApplication, QEvent, QTimer, qInstallMessageHandler
from PySide6.QtGui import QFont, QFontDatabase, QFontInfo, QIcon
from PySide6.QtWidgets import QApplication

from workbench.io import fonts
from workbench.io.files import replacing
from workbench.model.errors import InputError, StorageError
from workbench.widgets.shell import preferences
from workbench.widgets.shell.feature import find_features
from workbench.widgets.shell.jobs import close_workers
from workbench.widgets.shell.window import MainWindow

_PATIENCE_S = 30.0
# Every call into Qt gives up the interpreter's lock; a busy worker must hand it back quickly. Windows waits
# in whole milliseconds, so there anything shorter would be a busy wait.
_SWITCH_INTERVAL_S = 0.001 if sys.platform == "win32" else 0.0002


def application(*, offscreen: bool = False) -> QApplication:
    running = QApplication.instance()
    if isinstance(running, QApplication):
        return running
    if offscreen:
        qInstallMessageHandler(_print_unless_harmless)
    if sys.platform == "win32":
        _prepare_windows()
    made = QApplication(["workbench", *(["-platform", "offscreen"] if offscreen else [])])
    made.setApplicationName("Scratch Workbench")
    made.setDesktopFileName("scratch-workbench")
    made.setWindowIcon(QIcon(str(resources.files("workbench.resources") / "icon.svg")))
    if not QFontInfo(made.font()).family():  # a system without fonts, such as a slim container
        _load_spare_font()
    QFontDatabase.addApplicationFont(str(fonts.japanese_file()))  # Qt falls back on it letter by letter
    return made


@contextlib.contextmanager
def collecting_on_this_thread() -> Iterator[None]:
    """Python collects garbage on any thread, and a Qt object that dies off its own crashes the process."""
    was_automatic = gc.isenabled()
    collector = GarbageCollector(interval=0.5)
    try:
        yield
    finally:
        collector.timer.stop()
        if was_automatic:
            gc.collect()
            gc.enable()


@contextlib.contextmanager
def main_window() -> Iterator[MainWindow]:
    """The one way to make a window, so that its objects live and die on this thread."""
    with collecting_on_this_thread():
        window = MainWindow(find_features())
        try:
            yield window
        finally:
            close_workers(window)  # a dialog may still be open, and at work
            # Left to Python's exit, the order in which the widgets go can crash Qt.
            window.deleteLater()
            QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@contextlib.contextmanager
def running_window() -> Iterator[MainWindow]:
    """The main window, in a process that is set up for it."""
    application()
    with main_window() as window:
        sys.excepthook = lambda kind, error, trace: window.show_error(error)
        signal.signal(signal.SIGINT, lambda *_: QTimer.singleShot(0, window, window.close))
        gc.freeze()
        sys.setswitchinterval(_SWITCH_INTERVAL_S)
        try:
            yield window
        finally:
            sys.excepthook = sys.__excepthook__


def run_window(paths: Sequence[Path]) -> int:
    with running_window() as window:
        window.show()
        if paths:
            QTimer.singleShot(0, window, lambda: window.open_files(paths))
        return QApplication.exec()


def save_screenshot(
    session_path: Path,
    out: Path,
    *,
    start_s: float | None = None,
    span_s: float | None = None,
    size: tuple[int, int] = (1440, 900),
    dark: bool = False,
) -> None:
    application(offscreen=True)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, contextlib.ExitStack() as cleanup:
        preferences.keep_in(Path(folder))
        preferences.put("guide_seen", True)
        preferences.put("dark", dark)
        cleanup.callback(preferences.keep_in, Path(folder))  # writes what is pending while the folder exists
        window = cleanup.enter_context(main_window())
        cleanup.callback(window.close)
        cleanup.callback(window.jobs.cancel_all)  # nobody is there to be asked
        window.resize(*size)
        window.show()
        window.sessions.open(session_path, read_only=True)
        _show_span(window, start_s, span_s)
        settle(window)
        with replacing(out) as draft:
            if not window.grab().save(str(draft)):
                raise StorageError(f"Cannot write the picture {out}. Name a .png file on a disk with room.")


def settle(window: MainWindow) -> None:
    """Let background drawing, such as the video's frame, catch up."""
    deadline, calm = time.monotonic() + _PATIENCE_S, 0
    while calm < 3 and time.monotonic() < deadline:
        QApplication.processEvents()
        calm = 0 if window.busy else calm + 1
        time.sleep(0.005)


if sys.platform == "win32":
    import ctypes

    def _prepare_windows() -> None:
        # Off the screen Qt does not ask Windows for fonts, but looks in a folder that is not there.
        os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts")))
        # Else the taskbar shows Python's icon, and groups the window with other Python programs.
        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID("ScratchWorkbench")


def _load_spare_font() -> None:
    for bold in (False, True):
        QFontDatabase.addApplicationFont(str(fonts.latin_file(bold=bold)))
    QApplication.setFont(QFont(fonts.LATIN, QApplication.font().pointSize()))


def _print_unless_harmless(kind: object, context: object, message: str) -> None:
    if not message.startswith("This plugin does not support"):  # window-manager calls, which a picture lacks
        print(message, file=sys.stderr)


def _show_span(window: MainWindow, start_s: float | None, span_s: float | None) -> None:
    timeline = window.workspace.timeline
    first_s, last_s = timeline.limits_s
    if start_s is not None and not first_s <= start_s < last_s:
        raise InputError(
            f"--start {start_s:g} is outside the session, which runs from {first_s:g} to {last_s:g} s."
        )
    if start_s is not None or span_s is not None:
        start_s = first_s if start_s is None else start_s
        timeline.show(start_s, start_s + (span_s or 30.0))
        timeline.set_cursor(start_s)
