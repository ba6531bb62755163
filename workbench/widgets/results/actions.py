"""Running the sensors, and copying and saving tables, reports and figures."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QMimeData, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication, QFileDialog, QFormLayout, QLineEdit

from workbench.analysis.comparison.sensors import run_sensors
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.records import Setting
from workbench.model.track import Track
from workbench.reports.comparison.tables import TITLES, comparison_table
from workbench.reports.content import Table
from workbench.reports.formats.output import report_suffix
from workbench.reports.formats.tables import TABLE_FORMATS, as_tab_separated, table_suffix, write_tables
from workbench.widgets.results.choices import OF_ONE_TRACK, PLOTS, Choices, same_signals
from workbench.widgets.shell import excel, kit

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow

_REPORT_NAME = Setting("report_name", str)


def compare_sensors(window: "MainWindow") -> None:
    workspace = window.workspace
    choices, document = workspace.service(Choices), workspace.document
    window.docks.show("results")
    if choices.reference is None:
        raise InputError(choices.obstacle)

    def done(tracks: list[Track]) -> None:
        if not same_signals(document, workspace.document):
            raise InputError("The sensors changed during the run. Run every sensor again.")
        choices.choose(sensor_tracks=tracks, view="rmse")

    workspace.analyse("Running every sensor", lambda progress: run_sensors(workspace.session, progress), done)


def _table_name(choices: Choices) -> str:
    return "bouts" if choices.view == PLOTS else choices.view


def copy_table(window: "MainWindow") -> None:
    choices = window.workspace.service(Choices)
    name, published = _table_name(choices), choices.published
    compare = choices.comparing(only_chosen=name in OF_ONE_TRACK)

    def work(progress: Progress) -> tuple[Table, str, str]:
        from workbench.reports.formats.html import table_as_html

        table = comparison_table(compare(), name, published=published, progress=progress)
        return table, as_tab_separated(table), table_as_html(table)

    table, text, html = window.jobs.wait("Copying", work)
    data = QMimeData()
    data.setText(text)
    data.setHtml(f'<meta charset="utf-8">{html}')
    QApplication.clipboard().setMimeData(data)
    window.notify(f"Copied: {table.title}.")


def export_tables(window: "MainWindow") -> None:
    choices = window.workspace.service(Choices)
    name, published = _table_name(choices), choices.published
    compare_every = choices.comparing(only_chosen=False)
    compare_shown = choices.comparing(only_chosen=name in OF_ONE_TRACK)
    kinds = [
        f"{kind} of {'every' if end == '.xlsx' else 'this'} table (*{end})"
        for end, kind in TABLE_FORMATS.items()
    ]
    kinds.insert(1, excel.KIND)
    path, kind = kit.ask_save_as(window, "Export tables", _beside(window, f"{name}.csv"), ";;".join(kinds))
    finish = excel.finisher(kind == excel.KIND)
    if path is None:
        return
    names, compare = (
        (list(TITLES), compare_every) if table_suffix(path) == ".xlsx" else ([name], compare_shown)
    )

    def work(progress: Progress) -> None:
        comparisons = compare()
        write_tables(
            path,
            [comparison_table(comparisons, each, published=published, progress=progress) for each in names],
        )
        finish(path)

    window.jobs.run("Exporting tables", work, lambda _: window.notify(f"Wrote {path.name}."))


def ask_report(window: "MainWindow") -> None:
    workspace = window.workspace
    workspace.settling.emit()
    document = workspace.document
    names = [(track.name, track.name) for track in document.scratch_tracks]
    name = kit.named(
        QLineEdit(workspace.memory.get(_REPORT_NAME) or workspace.session.path.stem),
        "Name",
        "The patient or the night, as it heads every page.",
    )
    track = kit.combo("Track", tip="The scoring that the report gives.")
    kit.fill(
        track,
        names or [("Detect for this report", None)],
        (document.result or document.reference or Track(name="")).name,
    )
    reference = kit.combo("Reference", tip="The track that it is compared with on the later pages.")
    kit.fill(reference, [("None", ""), *names], document.reference.name if document.reference else "")
    kind = kit.combo(
        "Format",
        [("PDF", ".pdf"), ("HTML, as one file", ".html")],
        "PDF to print or file; HTML for any browser.",
    )
    form = QFormLayout()
    for field in (name, track, reference, kind):
        form.addRow(field.accessibleName(), field)
    form.addRow(
        kit.label(
            "Movements, heart and breathing rates and signal quality are "
            "worked out if the session lacks them.",
            "muted",
            wrap=True,
        )
    )

    def save() -> None:
        suffix = kind.currentData()
        path = kit.ask_save(
            window, "Night report", _beside(window, f"report{suffix}"), f"{suffix[1:].upper()} (*{suffix})"
        )
        if path:
            report_suffix(path)
            workspace.memory.put(_REPORT_NAME, name.text())
            _write(window, path, None, track.currentData(), reference.currentData())

    kit.dialog(window, "Night report", form, "Save…", save)


def export_figures(window: "MainWindow") -> None:
    workspace = window.workspace
    choices = workspace.service(Choices)
    chosen = QFileDialog.getExistingDirectory(
        window, "Export figures into", str(workspace.session.path.parent)
    )
    if chosen:
        track = choices.track_name if choices.track_name in workspace.document.tracks else None
        reference = choices.reference.name if choices.reference else ""
        _write(window, None, Path(chosen) / _beside(window, "figures").name, track, reference)


def _beside(window: "MainWindow", ending: str) -> Path:
    path = window.workspace.session.path
    return path.with_name(f"{path.stem} {ending}")


def _write(
    window: "MainWindow", path: Path | None, figures: Path | None, track: str | None, reference: str
) -> None:
    session, name = window.workspace.session, window.workspace.memory.get(_REPORT_NAME)
    written = path or figures
    assert written is not None

    def work(progress: Progress) -> None:
        from workbench.reports.night.report import write_night_report

        write_night_report(
            session, path, track=track, reference=reference, name=name, figures=figures, progress=progress
        )

    def done(_: None) -> None:
        window.banners.post("report", f"Wrote {written.name}.", ("Open", lambda: open_outside(written)))

    window.jobs.run("Writing the report" if path else "Saving figures", work, done)


def open_outside(path: Path) -> None:
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
        raise InputError(f"No program here opens {path}. Open it from your file manager.")
