"""Detection in the window."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from workbench.analysis.scratch.detectors import detectors
from workbench.model.advice import Advice
from workbench.widgets.shell.feature import Action, Feature, Panel
from workbench.widgets.shell.lanes import StoredLane

if TYPE_CHECKING:
    from workbench.widgets.shell.lanes import ComputedLane
    from workbench.widgets.shell.window import MainWindow
    from workbench.widgets.shell.workspace import Workspace


def _run(window: "MainWindow") -> None:
    from workbench.widgets.detection.detector import Detector

    if window.workspace.step in ("load", "sync"):
        window.docks.show("detection")
    window.workspace.service(Detector).run()


def _can_detect(window: "MainWindow") -> bool:
    workspace = window.workspace
    readable = any(each.can_read(workspace.document) for each in detectors().values())
    return readable and not workspace.session.read_only


def _build(window: "MainWindow") -> QWidget:
    from workbench.widgets.detection.panel import DetectionPanel

    return DetectionPanel(window.workspace)


def _lanes(workspace: "Workspace") -> Iterable["ComputedLane"]:
    from workbench.widgets.detection.lanes import detection_lanes

    return detection_lanes(workspace)


def _advice(workspace: "Workspace") -> Iterable[Advice]:
    """A doubtful verdict stands until a person has been through the result."""
    from workbench.analysis.scratch.record import verdict_advice, verdict_of

    track = workspace.document.result
    if (
        track
        and not track.signed_by
        and track.segments.undecided.any()
        and (verdict := verdict_of(track))
        and verdict.concerns
    ):
        yield verdict_advice(verdict)


FEATURE = Feature(
    actions=(
        Action(
            id="detection.run",
            text="Detect scratching",
            menu="Analyse",
            run=_run,
            tip="Propose scratching bouts for the whole recording, as set in the Detection panel.",
            short="Detect",
            icon="magnify-scan",
            keys=("Ctrl+D",),
            order=0,
            enabled=_can_detect,
        ),
        Action(
            id="detection.settings",
            text="Detection settings",
            menu="Analyse",
            run=lambda window: window.docks.show("detection"),
            tip="Choose the method, channels and sensitivity, with a preview.",
            icon="tune-variant",
            order=1,
        ),
    ),
    panels=(
        Panel(
            id="detection", title="Detection", build=_build, icon="tune-variant", steps=("detect",), order=20
        ),
    ),
    lanes=_lanes,
    advice=_advice,
    stored_lanes=(
        StoredLane(name="* score*", about="How much each moment looks like scratching, from 0 to 1."),
    ),
)
