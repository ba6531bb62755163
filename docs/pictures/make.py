"""Draws the manual's pictures from the real window, on simulated nights.

python docs/pictures/make.py            the pictures in this folder
python docs/pictures/make.py --tour DIR [--dark]   every panel and dialog at 1280×720, to look over

Set QT_SCALE_FACTOR=2 for 200 % scaling.
"""

import argparse
import itertools
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog, QFileDialog, QLineEdit, QWidget

import workbench
from workbench.analysis.demo import make_demo
from workbench.model.intervals import intersect
from workbench.widgets.guided.guide import Guide
from workbench.widgets.shell import preferences
from workbench.widgets.shell.application import application, running_window, settle
from workbench.widgets.shell.window import MainWindow


def save(window: MainWindow, path: Path, widget: QWidget | None = None) -> None:
    if window.has_session:
        settle(window)
        window.stage.traces.canvas.viewport().update()
    (widget or window).grab().save(str(path))
    Image.open(path).convert("RGB").quantize(256, dither=Image.Dither.NONE).save(path, optimize=True)


def manual(window: MainWindow, scratch: Path, folder: Path) -> None:
    """The tutorial's path, by the window's own Next button."""

    def run(action_id: str) -> None:
        window.commands.actions[action_id].trigger()
        settle(window)

    def dialog() -> QDialog:
        return next(filter(QDialog.isVisible, window.findChildren(QDialog)))

    with workbench.open_session(make_demo(scratch, scene="night")) as demo:
        demo.export_signals(scratch / "bed.edf")
        truth = [(each.start_s, each.end_s) for each in demo.segments("camera") if each.label == "scratch"]
    window.open_files([scratch / "bed.edf", scratch / "night.mp4"])
    while not dialog().planning.view.rows or dialog().planning.busy:
        QTest.qWait(50)
    dialog().simulated.setChecked(True)
    dialog().destination.path.setText("tutorial.h5")
    save(window, folder / "import.png", dialog())
    dialog().destination.path.setText(str(scratch / "tutorial.h5"))
    dialog().import_button.click()
    settle(window)
    run("step.next")
    save(window, folder / "sync.png")
    run("step.next")
    run("step.next")
    save(window, folder / "detect.png")
    run("step.next")
    workspace, guide = window.workspace, window.workspace.service(Guide)
    for number in itertools.count():
        state, item = guide.state, guide.item
        seen = intersect(truth, guide.span_s)
        if number > 12 and len(seen):
            break
        workspace.apply(state.answer(item, seen))
    workspace.playback.pause()
    workspace.timeline.set_cursor(seen[0].mean())
    save(window, folder / "window.png")
    run("step.report")
    save(window, folder / "results.png")
    run("view.clinician")
    dialog().findChild(QLineEdit).setText("clinician")
    QTest.keyClick(dialog(), Qt.Key.Key_Return)
    save(window, folder / "clinician.png")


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
            window.resize(1280, 720)
            window.show()
            if arguments.tour:
                window.open_session(make_demo(Path(scratch)))
                arguments.tour.mkdir(parents=True, exist_ok=True)
                tour(window, arguments.tour)
            else:
                manual(window, Path(scratch), Path(__file__).parent)
            window.close()


if __name__ == "__main__":
    main()
