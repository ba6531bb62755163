"""Importing, exporting and channel roles in the window."""

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from workbench.widgets.shell.feature import Action, Feature

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


def _opening(module: str, function: str, **arguments: Any) -> Callable[["MainWindow"], object]:
    """The dialogs load only when one is asked for."""
    return lambda window: getattr(importlib.import_module(f"{__package__}.{module}"), function)(
        window, **arguments
    )


FEATURE = Feature(
    actions=(
        Action(
            id="files.import",
            text="Import recordings…",
            menu="File",
            run=_opening("importing", "import_dialog", paths=(), add=False),
            tip="Make a session from signal, video and event files",
            icon="file-import-outline",
            keys=("Ctrl+I",),
            order=10,
            toolbar=1,
            needs_session=False,
        ),
        Action(
            id="files.add",
            text="Add files to this session…",
            menu="File",
            run=_opening("importing", "import_dialog", paths=(), add=True),
            tip="Add more signals, a video or someone's scoring",
            icon="file-plus-outline",
            keys=("Ctrl+Shift+I",),
            order=11,
            enabled=lambda window: not window.workspace.session.read_only,
        ),
        Action(
            id="files.roles",
            text="Channel roles…",
            menu="Edit",
            run=_opening("roles", "roles_dialog"),
            tip="Correct what each channel measures",
            icon="tag-outline",
            order=50,
            enabled=lambda window: window.workspace.document.channels,
        ),
        Action(
            id="files.export_track",
            text="Export a track…",
            menu="File/Export",
            run=_opening("exporting", "export_track_dialog"),
            tip="Write a track as CSV, BIDS events, EDF+ annotations, or for ELAN, Audacity or BORIS",
            icon="file-export-outline",
            keys=("Ctrl+E",),
            order=50,
            enabled=lambda window: window.workspace.document.tracks,
        ),
        Action(
            id="files.export_signals",
            text="Export the signals…",
            menu="File/Export",
            run=_opening("exporting", "export_signals_dialog"),
            tip="Write channels as EDF+, BDF+ or CSV",
            icon="chart-timeline-variant",
            order=51,
            enabled=lambda window: window.workspace.document.channels,
        ),
    )
)
