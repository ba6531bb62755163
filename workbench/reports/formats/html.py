"""A report as one HTML file that loads nothing from anywhere."""

import base64
import functools
from typing import Any

import jinja2

from workbench.model.progress import SILENT, Progress
from workbench.reports.content import Chart, Report, Table
from workbench.reports.formats import drawing


def as_html(report: Report, progress: Progress = SILENT) -> str:
    pictures = {}
    for done, chart in enumerate(report.charts):
        progress.update(done / len(report.charts), "Writing the report")
        pictures[chart.name] = _address_of(chart)
    return _template("report.html").render(report=report, pictures=pictures, colours=drawing)


def table_as_html(table: Table) -> str:
    """For pasting into a word processor."""
    return str(_template("table.html").module.table(table))


def _address_of(chart: Chart) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(drawing.picture(chart, ".svg")).decode()


@functools.cache
def _template(name: str) -> Any:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("workbench.resources", "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    return environment.get_template(name)
