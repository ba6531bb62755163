"""The dialogs that export a track or the signals."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout

from workbench.analysis.exporting import export_signals, export_track
from workbench.io.exports.formats import SIGNAL_FORMATS, TRACK_FORMATS, Format
from workbench.model.errors import CancelledError, InputError
from workbench.model.progress import Progress
from workbench.widgets.files import tables
from workbench.widgets.shell import excel, kit

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


class _Target:
    """The rows that both dialogs end with, and the step from them to a written file."""

    def __init__(self, window: "MainWindow", form: QFormLayout, formats: tuple[Format, ...]) -> None:
        self._window, self._formats = window, formats
        self._format = kit.combo("Format", [f"{each.title} ({each.suffixes[0]})" for each in formats])
        self._keeps = kit.label(formats[0].keeps, "muted", wrap=True)
        self._format.currentIndexChanged.connect(lambda row: self._keeps.setText(formats[row].keeps))
        self._anonymise = kit.named(
            QCheckBox("Leave out names and dates"),
            "Leave out names and dates",
            "For sharing: no start time, scorer, file names, notes or reasons for flags. Labels stay.",
        )
        form.addRow("Format", self._format)
        form.addRow("", self._keeps)
        form.addRow("", self._anonymise)
        self._excel = kit.named(
            QCheckBox("For Excel"),
            "For Excel",
            "A CSV that Excel on this computer opens rightly, in any language",
        )
        form.addRow("", self._excel)
        self._excel.setEnabled(formats[0].name == "csv")
        self._format.currentIndexChanged.connect(
            lambda row: self._excel.setEnabled(formats[row].name == "csv")
        )

    def write(self, stem: str, export: Callable[[Path, str, bool, Progress], object], what: str) -> None:
        window, chosen = self._window, self._formats[self._format.currentIndex()]
        anonymise = self._anonymise.isChecked()
        stem = what if anonymise else re.sub(r'[\\/:*?"<>|]', "_", stem)
        ending = "_events.tsv" if chosen.name == "bids" else chosen.suffixes[0]
        kinds = f"{chosen.title} ({' '.join(f'*{suffix}' for suffix in chosen.suffixes)})"
        path = kit.ask_save(window, "Export", window.workspace.session.path.parent / f"{stem}{ending}", kinds)
        if path is None:
            raise CancelledError("No file was chosen.")
        # A suffix that the user typed says more than the list does.
        typed = next((each for each in self._formats if path.name.lower().endswith(each.suffixes)), chosen)
        finish = excel.finisher(self._excel.isChecked())

        def work(progress: Progress) -> None:
            export(path, typed.name, anonymise, progress)
            finish(path)

        window.jobs.run(f"Exporting the {what}", work, lambda _: window.notify(f"Wrote {path}"))


def export_track_dialog(window: "MainWindow") -> QDialog:
    workspace = window.workspace
    session, document = workspace.session, workspace.document
    workspace.settling.emit()
    form = QFormLayout()
    track = kit.combo("Track")
    kit.fill(track, list(document.tracks), workspace.track and workspace.track.name)
    form.addRow("Track", track)
    clock = kit.combo(
        "Times count from",
        [
            ("The session's start", None),
            *((f"The first frame of {each.name}", each.name) for each in document.videos),
        ],
        "Choose a video to play the events against it in ELAN or BORIS.",
    )
    form.addRow("Times count from", clock)
    form.setRowVisible(clock, bool(document.videos))
    target = _Target(window, form, TRACK_FORMATS)

    def accept() -> None:
        name, video = track.currentData(), clock.currentData()
        target.write(
            f"{session.path.stem}_{name}",
            lambda path, format, anonymise, progress: export_track(
                session, path, name, format=format, video=video, anonymise=anonymise, progress=progress
            ),
            "track",
        )

    return kit.dialog(window, "Export a track", form, "Export…", accept)


def export_signals_dialog(window: "MainWindow") -> QDialog:
    session, channels = window.workspace.session, window.workspace.document.channels
    table = tables.table("Channels to export", ("Channel", "Unit", "Rate"), (8, 11))
    table.setRowCount(len(channels))
    table.setMinimumSize(460, 260)
    for row, channel in enumerate(channels.values()):
        table.setItem(row, 0, tables.cell(channel.name, checked=True))
        table.setItem(row, 1, tables.cell(channel.unit))
        table.setItem(row, 2, tables.cell(tables.rate_text(channel.rate_hz)))
    form = QFormLayout()
    target = _Target(window, form, SIGNAL_FORMATS)
    fill = kit.named(QCheckBox("Fill gaps"), "Fill gaps", "For programs that cannot read EDF with gaps")
    form.addRow("", fill)

    def accept() -> None:
        names = [name for row, name in enumerate(channels) if tables.is_checked(table.item(row, 0))]
        if not names:
            raise InputError("Tick at least one channel.")
        fills = fill.isChecked()
        chosen = () if len(names) == len(channels) else names
        target.write(
            f"{session.path.stem}_signals",
            lambda path, format, anonymise, progress: export_signals(
                session, path, chosen, format=format, anonymise=anonymise, fill_gaps=fills, progress=progress
            ),
            "signals",
        )

    return kit.dialog(window, "Export the signals", kit.column(table, form), "Export…", accept)
