"""A form for each analysis that has parameters, and the night's outcomes."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from workbench.analysis.declaration import analyses
from workbench.model.parameters import parameters_of
from workbench.widgets.analyses.running import ask_settings
from workbench.widgets.shell.feature import Action, Feature, Panel

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


def _build(window: "MainWindow") -> QWidget:
    from workbench.widgets.analyses.outcomes import OutcomesPanel

    return OutcomesPanel(window.workspace)


FEATURE = Feature(
    actions=(
        *(
            Action(
                id=f"analyses.{each.name}",
                text=f"{each.title}…",
                menu="Analyse/With settings",
                run=partial(ask_settings, analysis=each),
                tip=each.help,
                order=39,
            )
            for each in analyses().values()
            if parameters_of(each.parameters)
        ),
        Action(
            id="analyses.outcomes",
            text="Outcomes",
            menu="Results",
            run=lambda window: window.docks.show("outcomes"),
            tip="Every figure of this night, as nights.csv will have it.",
            icon="format-list-numbered",
            order=1,
        ),
    ),
    panels=(
        Panel(
            id="outcomes",
            title="Outcomes",
            build=_build,
            steps=("report",),
            order=10,
            icon="format-list-numbered",
        ),
    ),
)
