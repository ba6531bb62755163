"""Starting from an icon or a menu, where there is no terminal to print to."""

import os
import sys
import traceback
from pathlib import Path

from workbench.cli.window import open_window
from workbench.model.errors import WorkbenchError


def main() -> int:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # as under pythonw.exe; some libraries write without looking
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    try:
        return open_window([Path(word) for word in sys.argv[1:]])
    except Exception as error:
        _tell(str(error) if isinstance(error, WorkbenchError) else traceback.format_exc(limit=-3))
        return 2


def _tell(problem: str) -> None:
    """Qt may be what failed, so use the system's own message box where there is one."""
    print(problem, file=sys.stderr)
    if sys.platform == "win32":
        import ctypes

        error_icon = 0x10
        ctypes.windll.user32.MessageBoxW(None, problem, "Scratch Workbench cannot start", error_icon)


if __name__ == "__main__":
    raise SystemExit(main())
