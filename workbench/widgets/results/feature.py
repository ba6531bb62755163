"""The results panel, and the actions that take results out of the window."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from workbench.widgets.shell.feature import Action, Feature, Panel

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


def _build(window: "MainWindow") -> QWidget:
    from workbench.widgets.results.panel import ResultsPanel

    return ResultsPanel(window)


def _compare_sensors(window: "MainWindow") -> None:
    from workbench.widgets.results.actions import compare_sensors

    compare_sensors(window)


def _copy_table(window: "MainWindow") -> None:
    from workbench.widgets.results.actions import copy_table

    copy_table(window)


def _export_tables(window: "MainWindow") -> None:
    from workbench.widgets.results.actions import export_tables

    export_tables(window)


def _ask_report(window: "MainWindow") -> None:
    from workbench.widgets.results.actions import ask_report

    ask_report(window)


def _export_figures(window: "MainWindow") -> None:
    from workbench.widgets.results.actions import export_figures

    export_figures(window)


FEATURE = Feature(
    actions=(
        Action(
            id="results.show",
            text="Compare with the reference",
            menu="Results",
            run=lambda window: window.docks.show("results"),
            tip="Tables and plots of how each track agrees with the reference.",
            short="Results",
            icon="scale-balance",
            order=10,
        ),
        Action(
            id="results.sensors",
            text="Compare every sensor and method",
            menu="Results",
            run=_compare_sensors,
            tip="Run every scratch sensor by each method, for the paper's two tables. No track is changed.",
            icon="table-large",
            order=11,
            enabled=lambda window: window.workspace.document.channels,
        ),
        Action(
            id="results.copy",
            text="Copy the table",
            menu="Results",
            run=_copy_table,
            tip="Copy the table in the results panel, with its notes, for a spreadsheet or a manuscript.",
            icon="content-copy",
            order=20,
        ),
        Action(
            id="results.export",
            text="Export tables…",
            menu="Results",
            run=_export_tables,
            tip="Save every table as a workbook, or the one in view as CSV, Markdown or LaTeX.",
            icon="table-arrow-right",
            order=21,
        ),
        Action(
            id="results.report",
            text="Night report…",
            menu="Results",
            run=_ask_report,
            tip="Write the night's report as PDF or HTML.",
            short="Report",
            icon="file-document-outline",
            keys=("Ctrl+P",),
            order=30,
        ),
        Action(
            id="results.figures",
            text="Export figures…",
            menu="Results",
            run=_export_figures,
            tip="Save the report's figures into a folder, as SVG and PNG.",
            icon="chart-scatter-plot",
            order=31,
        ),
    ),
    panels=(
        Panel(
            id="results",
            title="Results",
            build=_build,
            icon="scale-balance",
            area="bottom",
            steps=("report",),
        ),
    ),
)
