"""Draws the manual's pictures from the real window, on simulated nights.

python docs/pictures/make.py            the pictures in this folder
python docs/pictures/make.py --tour DIR [--dark]   every panel and dialog at 1280×720, to look over

Set QT_SCALE_FACTOR=2 for 200 % scaling.
"""

import argparse
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtWidgets import QDialog, QFileDialog, QWidget

from workbench.analysis.demo import make_demo
from workbench.model import segment_edits
from workbench.widgets.review.scoring import Scoring
from workbench.widgets.shell import preferences
from workbench.widgets.shell.application import application, running_window, settle
from workbench.widgets.shell.window import MainWindow


def save(window: MainWindow, path: Path, widget: QWidget | None = None) -> None:
    settle(window)
    window.stage.traces.canvas.viewport().update()
    (widget or window).grab().save(str(path))
    Image.open(path).convert("RGB").quantize(256, dither=Image.Dither.NONE).save(path, optimize=True)


def manual(window: MainWindow, folder: Path) -> None:
    actions, workspace = window.commands.actions, window.workspace
    scoring = workspace.service(Scoring)
    for name in ("accept", "accept", "accept", "flag", "accept", "accept", "flag"):
        actions[f"score.{name}"].trigger()
    scoring.step(-1)
    workspace.timeline.set_cursor(workspace.segment.start_s + 2)
    save(window, folder / "window.png")
    scoring.edit(segment_edits.describe, note="check the hand")
    actions["view.clinician"].trigger()
    save(window, folder / "clinician.png")
    actions["view.clinician"].trigger()
    actions["results.show"].trigger()
    save(window, folder / "results.png")


def tour(window: MainWindow, folder: Path) -> None:
    for panel in window.docks.panels.values():
        if panel.listed:
            window.docks.show(panel.id)
            save(window, folder / f"panel {panel.id}.png")
            window.docks.reset()
    QFileDialog.getSaveFileName = lambda *_: ("", "")
    QFileDialog.getOpenFileNames, QFileDialog.getExistingDirectory = (lambda *_: ([], "")), (lambda *_: "")
    for action in window.commands.declared:
        if action.text.endswith("…"):
            window.commands.actions[action.id].trigger()
            settle(window)
            for dialog in filter(QDialog.isVisible, window.findChildren(QDialog)):
                save(window, folder / f"dialog {action.id}.png", dialog)
                dialog.close()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tour", type=Path)
    parser.add_argument("--dark", action="store_true")
    arguments = parser.parse_args()
    application(offscreen=True)
    with tempfile.TemporaryDirectory() as scratch:
        preferences.keep_in(Path(scratch))
        for key, value in (("guide_seen", True), ("scorer", "scorer"), ("dark", arguments.dark)):
            preferences.put(key, value)
        with running_window() as window:
            window.resize(1280, 720 if arguments.tour else 800)
            window.show()
            window.open_session(make_demo(Path(scratch)))
            if arguments.tour:
                arguments.tour.mkdir(parents=True, exist_ok=True)
                tour(window, arguments.tour)
            else:
                manual(window, Path(__file__).parent)
            window.close()


if __name__ == "__main__":
    main()
