"""Calibrating and checking from the window."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from workbench.model.progress import Progress

if TYPE_CHECKING:
    from workbench.analysis.calibration.measuring import Calibrated, Origin
    from workbench.widgets.shell.window import MainWindow


def run_calibration(window: "MainWindow", origin: "Origin" = "auto", tap_s: float | None = None) -> None:
    session = window.workspace.session

    def work(progress: Progress) -> "Calibrated":
        from workbench.analysis.calibration.measuring import calibrate

        return calibrate(session, origin=origin, tap_s=tap_s, progress=progress)

    _start(window, "Calibrating", work)


def run_check(window: "MainWindow") -> None:
    session = window.workspace.session

    def work(progress: Progress) -> "Calibrated":
        from workbench.analysis.calibration.measuring import Calibrated, check_signals

        return Calibrated(calibration=None, check=check_signals(session, progress=progress))

    _start(window, "Checking the signals", work)


def _start(window: "MainWindow", title: str, work: Callable[[Progress], "Calibrated"]) -> None:
    workspace = window.workspace

    def done(result: "Calibrated") -> None:
        if workspace.apply(result.edit) and window.docks.allowed("calibration"):
            window.docks.show("calibration")

    workspace.analyse(title, work, done)
