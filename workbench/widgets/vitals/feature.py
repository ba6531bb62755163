"""Heartbeat and breathing in the window."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from workbench.analysis.vitals.stored import vitals_tracks
from workbench.model.channel import BED_ROLES, Role
from workbench.widgets.shell.feature import Action, Feature, Panel
from workbench.widgets.vitals.lanes import rate_lanes
from workbench.widgets.vitals.running import export, find

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


def _build(window: "MainWindow") -> QWidget:
    from workbench.widgets.vitals.panel import VitalsPanel

    return VitalsPanel(window)


def _has_vitals(window: "MainWindow") -> bool:
    return any(vitals_tracks(window.workspace.document, kind) for kind in ("beats", "breaths"))


FEATURE = Feature(
    actions=(
        Action(
            id="vitals.find",
            text="Find heartbeats and breaths",
            menu="Analyse",
            run=find,
            tip="Find beats, breaths and breathing pauses, and show their rates as lanes.",
            icon="heart-pulse",
            order=20,
        ),
        Action(
            id="vitals.export",
            text="Heartbeats and breaths…",
            menu="File/Export",
            run=export,
            tip="Write the beats, breaths, rates and pauses, as edited, into a folder.",
            order=55,
            enabled=_has_vitals,
        ),
    ),
    panels=(
        Panel(
            id="vitals",
            title="Vitals",
            build=_build,
            icon="heart-pulse",
            steps=("detect",),
            topics=("vitals",),
            roles=(*BED_ROLES, Role.MAT, Role.PPG, Role.ECG, Role.BREATHING),
        ),
    ),
    lanes=rate_lanes,
)
