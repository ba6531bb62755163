"""Calibration and the signal check in the window."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from workbench.widgets.calibration.running import run_calibration, run_check
from workbench.widgets.shell.feature import Action, Feature, Panel

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


def _build(window: "MainWindow") -> QWidget:
    from workbench.widgets.calibration.panel import CalibrationPanel

    return CalibrationPanel(window)


FEATURE = Feature(
    actions=(
        Action(
            id="calibration.run",
            text="Calibrate the bed",
            menu="Analyse",
            run=run_calibration,
            tip="Measure the resonance and each leg's gain and polarity, from a tap or from the night.",
            icon="hammer",
            order=40,
        ),
        Action(
            id="calibration.check",
            text="Check the signals",
            menu="Analyse",
            run=run_check,
            tip="Name the channels that are dead, clipped, humming, patchy or reversed.",
            icon="stethoscope",
            order=41,
        ),
    ),
    panels=(Panel(id="calibration", title="Signal check", build=_build, icon="hammer", steps=("load",)),),
)
