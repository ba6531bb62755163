"""Scratch Workbench: score scratching during sleep. Research software, not a medical device.

The names in `__all__` are the public API, and keep working in later releases. Every submodule is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from workbench.model.errors import InputError, StorageError, WorkbenchError
from workbench.model.version import __version__

if TYPE_CHECKING:
    from workbench.api import Comparison, Night, Segment, Trace, batch, compare, import_files, open_session
    from workbench.cli import run_command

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
    "compare",
    "import_files",
    "open_session",
    "run_command",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `workbench --help` does not wait for numpy and HDF5.
    if name not in __all__:
        raise AttributeError(f"module 'workbench' has no attribute {name!r}")
    return getattr(
        importlib.import_module("workbench.cli" if name == "run_command" else "workbench.api"), name
    )


def __dir__() -> list[str]:
    return __all__
