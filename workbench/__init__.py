"""Scratch Workbench: score scratching during sleep. Research software, not a medical device.

The names in `__all__` and in `workbench.plugin` are the public API, and keep working in later releases. Every
other submodule is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from workbench.model.errors import InputError, StorageError, WorkbenchError
from workbench.model.version import __version__

if TYPE_CHECKING:
    from workbench.api import (
        Comparison,
        Night,
        Segment,
        Trace,
        batch,
        compare,
        import_files,
        open_session,
        tune,
    )
    from workbench.cli import command_result, run_command

__all__ = [
    "Comparison",
    "InputError",
    "Night",
    "Segment",
    "StorageError",
    "Trace",
    "WorkbenchError",
    "__version__",
    "batch",
    "command_result",
    "compare",
    "import_files",
    "open_session",
    "run_command",
    "tune",
]


if not TYPE_CHECKING:  # or a type checker would take any misspelt name for one of these

    def __getattr__(name: str) -> Any:
        # Loaded on first use, so that `workbench --help` does not wait for HDF5.
        if name not in __all__:
            raise AttributeError(f"module 'workbench' has no attribute {name!r}")
        module = "cli" if name in ("run_command", "command_result") else "api"
        return getattr(importlib.import_module(f"workbench.{module}"), name)


def __dir__() -> list[str]:
    return __all__
