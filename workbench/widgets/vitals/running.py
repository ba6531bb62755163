"""Finding and exporting heartbeats and breaths from the window."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog

from workbench.analysis.vitals.declared import ANALYSIS
from workbench.analysis.vitals.stored import TABLES, write_vitals
from workbench.widgets.analyses.running import run
from workbench.widgets.shell import kit
from workbench.widgets.vitals.lanes import LANES

if TYPE_CHECKING:
    from workbench.algorithms.vitals.extraction import Method
    from workbench.analysis.vitals.finding import Cell
    from workbench.widgets.shell.window import MainWindow


def find(
    window: "MainWindow",
    *,
    channels: Sequence[str] = (),
    method: "Method" = "auto",
    cells: Sequence["Cell"] = (),
) -> None:
    def show(_: object) -> None:
        if window.docks.allowed("vitals"):
            window.workspace.lanes_wanted.emit([name for name, _ in LANES.values()], True)
            if not window.docks.is_open("sheet"):
                window.docks.show("vitals")

    named = ",".join(f"r{row}c{column}" for row, column in cells)
    run(window, ANALYSIS, {"method": method, "cells": named}, channels, show)


def export(window: "MainWindow") -> None:
    workspace = window.workspace
    chosen = QFileDialog.getExistingDirectory(
        window, "Export into a folder", str(workspace.session.path.parent)
    )
    if not chosen:
        return
    folder, document = Path(chosen), workspace.document

    def write() -> None:
        workspace.jobs.run(
            "Exporting heartbeats and breaths",
            lambda progress: write_vitals(document, folder),
            lambda result: workspace.said.emit(f"Wrote the beats, breaths, rates and pauses to {folder}."),
        )

    if taken := [name for name in TABLES[:4] if (folder / name).exists()]:
        question = kit.label(f"{folder} already holds {', '.join(taken)}.", wrap=True)
        kit.dialog(window, "Replace files?", kit.column(question), "Replace", write)
    else:
        write()
