"""Studies in the window."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from workbench.widgets.shell.feature import Action, Feature, Panel

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow
    from workbench.widgets.study.desk import Desk


def _build(window: "MainWindow") -> QWidget:
    from workbench.widgets.study.panel import StudyPanel

    return StudyPanel(window)


def _desk(window: "MainWindow") -> "Desk":
    from workbench.widgets.study.desk import Desk

    return Desk.of(window)


def _ask_split(window: "MainWindow") -> None:
    from workbench.widgets.study.dialog import ask_split

    ask_split(window)


def _ask_run(window: "MainWindow") -> None:
    from workbench.widgets.study.dialog import ask_run

    ask_run(window)


FEATURE = Feature(
    actions=(
        Action(
            id="study.run",
            text="Run a folder of nights…",
            menu="File/Study",
            run=_ask_run,
            tip="Import, detect and summarise every night in a folder.",
            icon="folder-play-outline",
            order=14,
            needs_session=False,
        ),
        Action(
            id="study.split",
            text="Split into nights…",
            short="Split into nights…",
            menu="File/Study",
            run=_ask_split,
            tip="Cut this recording of several days into its nights, and list them as a study.",
            icon="calendar-week",
            order=14,
        ),
        Action(
            id="study.open",
            text="Open a study's results…",
            menu="File/Study",
            run=lambda window: _desk(window).ask_open(),
            tip="List the nights of a study that has been run, with their review progress.",
            icon="folder-table-outline",
            order=15,
            needs_session=False,
        ),
        Action(
            id="study.next",
            text="Next night to review",
            menu="File/Study",
            run=lambda window: _desk(window).open_next(),
            tip="Save this night and open the study's next one that needs a person.",
            icon="skip-next-outline",
            keys=("Ctrl+Shift+N",),
            order=16,
            needs_session=False,
        ),
    ),
    panels=(
        Panel(id="study", title="Study", build=_build, icon="folder-table-outline", needs_session=False),
    ),
)
