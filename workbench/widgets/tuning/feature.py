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


def _repropose(window: "MainWindow") -> None:
    from workbench.analysis.tuning.reproposing import Reproposal, repropose

    workspace = window.workspace

    def done(found: Reproposal) -> None:
        before = workspace.document
        if not found.gained or workspace.apply(found.edit):
            workspace.lanes_outdated.emit()
            window.banners.post("repropose", found.text(before, workspace.document))

    workspace.analyse(
        "Learning from your corrections", lambda progress: repropose(workspace.session, None, progress), done
    )


def _is_partly_reviewed(window: "MainWindow") -> bool:
    track = window.workspace.document.result
    if track is None or track.origin != "detector" or track.signed_by or window.workspace.session.read_only:
        return False
    return not track.segments.undecided.all()


FEATURE = Feature(
    actions=(
        Action(
            id="tuning.repropose",
            text="Propose the rest again",
            menu="Analyse",
            run=_repropose,
            tip="Learn from what you have corrected, and detect anew in the rest. No decision is touched.",
            icon="school-outline",
            order=16,
            enabled=_is_partly_reviewed,
        ),
        Action(
            id="tuning.fit",
            text="Tune a profile…",
            menu="Analyse",
            run=_tune,
            tip="Fit the detector to your own scored nights, and see what that gains.",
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
