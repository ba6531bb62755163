"""The way from the terminal to Qt. Qt aborts where it cannot start, so everything is checked first."""

import ctypes
import importlib
import importlib.util
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from workbench.model.errors import WorkbenchError

_PACKAGES = (
    "libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 "
    "libxcb-keysyms1 libxcb-shape0 fonts-dejavu-core"
)
_NO_DISPLAY = (
    "There is no display to open a window on. Run this on a desktop (or through 'ssh -X'), or get a picture "
    "of the window with 'workbench screenshot'."
)


def display_problem() -> str:
    """Why no window can open, with the remedy; empty where one can."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if sys.platform in ("win32", "darwin") or platform.startswith(("offscreen", "minimal", "vnc")):
        return ""
    if os.environ.get("WAYLAND_DISPLAY") and platform != "xcb":
        return _start_problem()
    if not os.environ.get("DISPLAY"):
        return _NO_DISPLAY
    return _x11_problem() if platform in ("", "xcb") else _start_problem()


def open_window(paths: Sequence[Path] = ()) -> int:
    if problem := display_problem():
        raise WorkbenchError(problem)
    return _qt_application().run_window(paths)


def save_screenshot(session_path: Path, out: Path, **view: Any) -> None:
    _qt_application().save_screenshot(session_path, out, **view)


def _qt_application() -> ModuleType:
    # With another Qt binding installed too, pyqtgraph and the icons must still pick ours.
    os.environ["QT_API"], os.environ["PYQTGRAPH_QT_LIB"] = "pyside6", "PySide6"
    try:
        importlib.import_module("PySide6.QtWidgets")
    except ImportError as error:
        raise WorkbenchError(_missing_library(error)) from error
    from workbench.widgets.shell import application

    return application


def _missing_library(error: Exception) -> str:
    found = re.search(r"lib[\w.+-]+\.so[\d.]*(?=: cannot open)", str(error))
    cause = f"the system library {found[0]} is missing" if found else f"Qt does not load ({error})"
    return f"The window cannot start: {cause}. On Debian or Ubuntu, run: sudo apt install {_PACKAGES}"


def _x11_problem() -> str:
    """Load Qt's X11 plugin and greet the display, which is far quicker than starting Qt on trial."""
    spec = importlib.util.find_spec("PySide6")
    plugin = Path(spec.origin if spec and spec.origin else "").parent / "Qt/plugins/platforms/libqxcb.so"
    if not plugin.exists():
        return _start_problem()
    try:
        ctypes.CDLL(str(plugin))
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError as error:
        return _missing_library(error)
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    if xcb.xcb_connection_has_error(connection):
        return f"The display {os.environ['DISPLAY']} does not answer. {_NO_DISPLAY}"
    # Left open: a server that loses its only client resets, and would refuse Qt meanwhile.
    return ""


def _start_problem() -> str:
    trial = "from PySide6.QtGui import QGuiApplication; QGuiApplication([])"
    if subprocess.run([sys.executable, "-c", trial], capture_output=True, check=False).returncode == 0:
        return ""
    return (
        "Qt cannot open a window on this display. Check QT_QPA_PLATFORM and, on Debian or Ubuntu, run: "
        f"sudo apt install {_PACKAGES}"
    )
