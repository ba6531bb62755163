"""What the window offers for movements."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from workbench.algorithms.movement.labels import P_FH, P_RL
from workbench.widgets.movement.running import find
from workbench.widgets.shell.feature import Action, Feature, Panel
from workbench.widgets.shell.lanes import StoredLane

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


def _build(window: "MainWindow") -> QWidget:
    from workbench.widgets.movement.panel import MovementPanel

    return MovementPanel(window)


def _classify(window: "MainWindow") -> None:
    from workbench.widgets.movement.classifier import ClassifierDialog

    ClassifierDialog(window).show()


FEATURE = Feature(
    actions=(
        Action(
            id="movement.find",
            text="Find movements",
            menu="Analyse",
            run=find,
            tip="Find turnovers, sitting up, bed exits and leg movements, and follow the centre of gravity.",
            icon="bed-outline",
            order=31,
        ),
        Action(
            id="movement.classifier",
            text="Shiba's turnover classifier…",
            menu="Analyse",
            run=_classify,
            tip="Learn the published turnover threshold from labelled sessions, leaving each subject out.",
            order=38,
            needs_session=False,
        ),
    ),
    panels=(
        Panel(
            id="movement",
            title="Movement",
            build=_build,
            icon="bed-outline",
            steps=("detect",),
            topics=("movement",),
        ),
    ),
    stored_lanes=(
        StoredLane(name=P_RL, about="Where the body's weight lies across the bed (up is to the right)."),
        StoredLane(name=P_FH, about="Where the body's weight lies along the bed (up is to the foot)."),
    ),
)
