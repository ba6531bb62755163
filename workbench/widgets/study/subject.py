"""A subject's page in the window."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from workbench.model.progress import Progress
from workbench.reports.content import Table
from workbench.reports.formats.drawing import picture
from workbench.reports.formats.output import report_suffix, write_report
from workbench.study.results import Study
from workbench.study.rows import NightRow
from workbench.study.subject_page import file_name, nights_by_subject, subject_parts, subject_report
from workbench.widgets.results.table_view import TableView
from workbench.widgets.shell import kit

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow

_WIDTH = 860


def show_subject(window: "MainWindow", study: Study, night: NightRow) -> None:
    name = night.subject or night.night
    rows = nights_by_subject(study.rows)[name]

    def draw(progress: Progress) -> tuple[list[tuple[bytes, str]], Table | None]:
        charts, visits = subject_parts(study, name, rows)
        return [(picture(chart, ".png"), chart.caption) for chart in charts], visits

    def save() -> None:
        kinds = "PDF (*.pdf);;HTML (*.html)"
        if path := kit.ask_save(window, "Subject's page", study.out / f"{file_name(name)}.pdf", kinds):
            _write(window, study, name, rows, path)

    pictures, visits = window.jobs.wait("Drawing the nights", draw)
    page, scroll = QWidget(), QScrollArea(widgetResizable=True)
    page.setLayout(kit.column(*(_picture(window, *each) for each in pictures), None))
    scroll.setWidget(page)
    scroll.setFrameShape(QFrame.Shape.NoFrame)
    body = kit.column(scroll, kit.label(pictures[0][1], "muted", wrap=True))
    if visits:
        table = TableView(visits.title)
        table.show_table(visits)
        rows_high = min(len(visits.rows), 5) * table.verticalHeader().defaultSectionSize()
        table.setFixedHeight(table.horizontalHeader().sizeHint().height() + rows_high + 6)
        body.addWidget(table)
        body.addWidget(kit.label(visits.notes[0], "muted", wrap=True))
    dialog = kit.dialog(window, f"Subject {name}", body, "Save page…", save)
    dialog.resize(_WIDTH + 50, min(page.sizeHint().height() + 240, window.height()))


def _picture(window: QWidget, png: bytes, caption: str) -> QWidget:
    pixmap, ratio = QPixmap(), window.devicePixelRatio()
    pixmap.loadFromData(png)
    pixmap = pixmap.scaledToWidth(round(_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation)
    pixmap.setDevicePixelRatio(ratio)
    label = kit.named(kit.label(), "The subject's nights", caption)
    label.setPixmap(pixmap)
    return label


def _write(window: "MainWindow", study: Study, name: str, rows: list[NightRow], path: Path) -> None:
    report_suffix(path)
    window.jobs.wait(
        "Writing the page", lambda progress: write_report(subject_report(study, name, rows), path, progress)
    )
    window.notify(f"Wrote {path.name}.")
