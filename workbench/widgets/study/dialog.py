"""Asking which folder to run, and how."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import (
    QCheckBox,
    QDoubleSpinBox,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QSpinBox,
)

from workbench.analysis.importing.options import ImportOptions
from workbench.analysis.scratch.detectors import DEFAULT, detectors
from workbench.analysis.tuning.profiles import saved_profiles
from workbench.io.readers.contract import ReadOptions
from workbench.model.channel import Role, role_named
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.study.results import Study
from workbench.widgets.shell import kit, preferences
from workbench.widgets.study.desk import Desk

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


def ask_run(window: "MainWindow") -> None:
    folder = _field("Nights", "The folder in which each night is a file, a session or a subfolder.")
    out = _field("Results", "The folder for the sessions, tables and report.", "beside the nights")
    sheet = _field(
        "Subject sheet", "A CSV file or workbook with the columns subject, night and group.", "optional"
    )
    methods = [(name, (None if name == DEFAULT else name, None)) for name in detectors()]
    method = kit.combo("Detector", tip="The method, or a tuned profile.")
    choices = [*methods, *((f"Profile: {each.name}", (None, each)) for each in saved_profiles())]
    kit.fill(method, [(text, place) for place, (text, _) in enumerate(choices)])
    reference = _field("Reference", "The name of the track to compare with in each night.", "camera or truth")
    rate = kit.named(QDoubleSpinBox(), "Rate", "The sampling rate of files that state none.")
    rate.setRange(0, 1e6)
    rate.setSuffix(" Hz")
    rate.setSpecialValueText("as the files state")
    roles = _field(
        "Roles",
        f"NAME=ROLE, parted by commas; * is a wildcard. Roles: {', '.join(Role)}.",
        "as guessed, or ch1=piezo_hl, ch2=piezo_hr",
    )
    scheduler = _field(
        "Cluster",
        "A Dask scheduler's address, on a trusted network with shared storage.",
        "none: use this computer's cores",
    )
    full = kit.named(
        QCheckBox("Also find movements, heartbeats, breaths, sleep and posture"),
        "Movements and vitals",
        "Slower; they go into each session and into the tables.",
    )
    reports = kit.named(
        QCheckBox("Also write each night's report"),
        "Night reports",
        "One PDF a night, and the study's figures as SVG and PNG.",
    )
    sync = kit.named(
        QCheckBox("Sync each night's files by their movements"),
        "Sync",
        "Only where the evidence is good. Turn it off if the files already share one clock.",
    )
    sync.setChecked(True)
    split = kit.named(
        QCheckBox("Split recordings of several days into their nights"),
        "Split into nights",
        "Each night is then measured over its sleep opportunity.",
    )
    baseline = kit.named(QSpinBox(), "Baseline visit", "The visit from which each subject's change is taken.")
    baseline.setRange(-1, 999)
    baseline.setSpecialValueText("each subject's first")
    baseline.setValue(-1)

    def choose_folder() -> str:
        return QFileDialog.getExistingDirectory(window, "Choose a folder", preferences.get("folder", ""))

    form = QFormLayout()
    form.addRow("Nights", _browsing(folder, choose_folder))
    form.addRow("Results", _browsing(out, choose_folder))
    form.addRow(
        "Subject sheet", _browsing(sheet, lambda: str(next(iter(kit.ask_open(window, "Subject sheet")), "")))
    )
    for field in (baseline, method, reference, rate, roles, scheduler):
        form.addRow(field.accessibleName(), field)
    form.addRow(split)
    form.addRow(sync)
    form.addRow(full)
    form.addRow(reports)

    def start() -> None:
        nights = _path(folder)
        if nights is None or not nights.is_dir():
            raise InputError("Choose the folder that holds the nights.")
        results = _path(out) or nights.parent / f"{nights.name} results"
        chosen_method, profile = choices[method.currentData()][1]
        settings = {
            "sheet": _path(sheet),
            "options": ImportOptions(
                read=ReadOptions(rate_hz=rate.value() or None), roles=_roles(roles.text())
            ),
            "method": chosen_method,
            "profile": profile,
            "reference": reference.text().strip() or None,
            "full": full.isChecked(),
            "reports": reports.isChecked(),
            "sync": sync.isChecked(),
            "split": split.isChecked(),
            "baseline": None if baseline.value() < 0 else baseline.value(),
            "scheduler": scheduler.text().strip() or None,
        }

        def work(progress: Progress) -> Study:
            from workbench.study.batch import run_study

            return run_study(nights, results, progress=progress, **settings)

        Desk.of(window).run(results, work)

    kit.dialog(window, "Run a folder of nights", form, "Run", start).resize(560, 0)


def ask_split(window: "MainWindow") -> None:
    window.workspace.settling.emit()
    recording = window.workspace.session.path
    usual = recording.with_name(f"{recording.stem} nights")
    out = _field("Results", "The folder for the nights' sessions, the tables and the report.", usual.name)
    out.setText(str(usual))
    form = QFormLayout()
    about = (
        "Each day's sleep opportunity is cut into a session of its own, searched for scratching and listed "
        "in the Study panel. This session stays as it is."
    )
    form.addRow(kit.label(about, "muted", wrap=True))
    form.addRow(
        "Results",
        _browsing(out, lambda: QFileDialog.getExistingDirectory(window, "Results", str(usual.parent))),
    )

    def start() -> None:
        results = _path(out) or usual

        def work(progress: Progress) -> Study:
            from workbench.study.batch import run_study

            return run_study(recording, results, split=True, progress=progress)

        Desk.of(window).run(results, work)

    kit.dialog(window, "Split into nights", form, "Split", start).resize(560, 0)


def _field(name: str, tip: str, placeholder: str = "") -> QLineEdit:
    field = kit.named(QLineEdit(), name, tip)
    field.setPlaceholderText(placeholder)
    return field


def _browsing(field: QLineEdit, ask: Callable[[], str]) -> QHBoxLayout:
    browse = kit.icon_button(
        "folder-open-outline",
        f"Browse for: {field.accessibleName()}",
        lambda: field.setText(ask() or field.text()),
    )
    return kit.row(field, browse)


def _path(field: QLineEdit) -> Path | None:
    text = field.text().strip().strip('"')  # Windows copies a path with quotes around it
    return Path(text).expanduser().resolve() if text else None


def _roles(text: str) -> list[tuple[str, Role]]:
    rules = [rule.rpartition("=") for rule in text.split(",") if rule.strip()]
    for name, equals, role in rules:
        if not name.strip():
            raise InputError(
                f"'{equals}{role}' gives no role to a channel. Write NAME=ROLE, as in ch1=piezo_hl."
            )
    return [(name.strip(), role_named(role)) for name, _, role in rules]
