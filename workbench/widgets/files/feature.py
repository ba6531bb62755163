"""Importing, exporting and channel roles in the window."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.widgets.shell.feature import Action, Feature

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


# The dialogs load only when one is asked for.


def _import(window: "MainWindow", paths: Sequence[Path] = (), *, add: bool | None = None) -> object:
    from workbench.widgets.files.opening import import_dialog

    return import_dialog(window, list(paths), add)


def _roles(window: "MainWindow") -> object:
    from workbench.widgets.files.roles import roles_dialog

    return roles_dialog(window)


def _export_track(window: "MainWindow") -> object:
    from workbench.widgets.files.exporting import export_track_dialog

    return export_track_dialog(window)


def _export_signals(window: "MainWindow") -> object:
    from workbench.widgets.files.exporting import export_signals_dialog

    return export_signals_dialog(window)


FEATURE = Feature(
    import_files=_import,
    actions=(
        Action(
            id="files.import",
            text="Import recordings…",
            menu="File",
            run=partial(_import, add=False),
            tip="Make a session from signal, video and event files",
            icon="file-import-outline",
            keys=("Ctrl+I",),
            order=10,
            toolbar=1,
            while_blind=True,
            needs_session=False,
        ),
        Action(
            id="files.add",
            text="Add files to this session…",
            menu="File",
            run=partial(_import, add=True),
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
            run=_roles,
            tip="Correct what each channel measures",
            icon="tag-outline",
            order=50,
            enabled=lambda window: window.workspace.document.channels,
        ),
        Action(
            id="files.export_track",
            text="Export a track…",
            menu="File/Export",
            run=_export_track,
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
            run=_export_signals,
            tip="Write channels as EDF+, BDF+ or CSV",
            icon="chart-timeline-variant",
            order=51,
            enabled=lambda window: window.workspace.document.channels,
        ),
    ),
)
