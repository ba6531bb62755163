"""The menu items for profiles."""

from typing import TYPE_CHECKING

from workbench.widgets.shell import kit
from workbench.widgets.shell.feature import Action, Feature

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


def _tune(window: "MainWindow") -> None:
    from workbench.widgets.tuning.dialog import TuningDialog

    TuningDialog(window).open()


def _add(window: "MainWindow") -> None:
    from workbench.analysis.tuning.profiles import add_profile

    for path in kit.ask_open(window, "Add a profile", "Profiles (*.json);;All files (*)"):
        window.notify(f"Added profile '{add_profile(path).name}'. Choose it in the Detection panel.")


FEATURE = Feature(
    actions=(
        Action(
            id="tuning.fit",
            text="Tune a profile…",
            menu="Analyse",
            run=_tune,
            tip="Fit the detector's settings to your own scored nights, and see what that gains.",
            icon="tune-variant",
            order=17,
        ),
        Action(
            id="tuning.add",
            text="Add a profile from a file…",
            menu="Analyse",
            run=_add,
            tip="Keep a profile that was fitted elsewhere, so that detection can use it.",
            order=18,
            needs_session=False,
        ),
    )
)
