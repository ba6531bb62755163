"""Accepting many segments at once, and defining labels."""

from PySide6.QtGui import QColor, QKeySequence
from PySide6.QtWidgets import (
    QCheckBox,
    QColorDialog,
    QDoubleSpinBox,
    QFormLayout,
    QGridLayout,
    QKeySequenceEdit,
    QLineEdit,
)

from workbench.model import segment_edits
from workbench.model.edit import Edit
from workbench.model.errors import InputError
from workbench.model.segments import SCRATCH
from workbench.widgets.review.scoring import Scoring
from workbench.widgets.shell import kit, preferences, theme
from workbench.widgets.shell.window import MainWindow
from workbench.widgets.traces import labels


def ask_accept_confident(window: MainWindow) -> None:
    workspace, track = window.workspace, window.workspace.track
    assert track
    least = kit.named(QDoubleSpinBox(), "Least confidence")
    least.setRange(0, 1)
    least.setSingleStep(0.05)
    least.setValue(preferences.get("accept_from", 0.9))
    flagged_too = kit.named(QCheckBox("Flagged ones too"), "Flagged ones too")
    outcome = kit.label("", "muted")

    def count() -> None:
        chosen = segment_edits.confident(track.segments, least.value(), flagged_too=flagged_too.isChecked())
        outcome.setText(
            f"{len(chosen)} of {track.segments.undecided.sum()} undecided segments, in one undoable step.\n"
            "Reports will say that they were accepted in bulk, unseen."
        )

    def accept() -> None:
        edit = segment_edits.accept_confident(
            workspace.document, track.name, least.value(), flagged_too=flagged_too.isChecked()
        )
        preferences.put("accept_from", least.value())
        scoring = workspace.service(Scoring)
        if workspace.apply(edit) and not scoring.leader:
            scoring.begin(track.name)  # the selected one may now be decided, and A or R would overwrite it

    least.valueChanged.connect(count)
    flagged_too.toggled.connect(count)
    count()
    least.selectAll()
    form = QFormLayout()
    form.addRow("Confidence of at least", least)
    form.addRow(flagged_too)
    form.addRow(outcome)
    kit.dialog(window, "Accept confident segments", form, "Accept", accept)


class _LabelRow:
    def __init__(self, grid: QGridLayout, label: str, definitions: dict[str, labels.Look]) -> None:
        self.name = kit.named(QLineEdit(label), "Label", "Clear the name to remove the label")
        self.name.setReadOnly(label == SCRATCH)
        self.colour = definitions.get(label, {}).get("colour", "")
        self._shown = labels.colour_of(label, definitions)
        self._swatch = kit.icon_button("square-rounded", "Colour", self._ask_colour)
        self._swatch.setIcon(theme.icon("square-rounded", self._shown))
        self.key = kit.named(QKeySequenceEdit(QKeySequence(definitions.get(label, {}).get("key", ""))), "Key")
        self.key.setMaximumSequenceLength(1)
        self.key.setClearButtonEnabled(True)
        line = grid.rowCount()
        for column, widget in enumerate((self.name, self._swatch, self.key)):
            grid.addWidget(widget, line, column)

    def _ask_colour(self) -> None:
        chosen = QColorDialog.getColor(QColor(self._shown), self.name.window())
        if chosen.isValid():
            self.colour = self._shown = chosen.name()
            self._swatch.setIcon(theme.icon("square-rounded", self.colour))


def ask_labels(window: MainWindow) -> None:
    definitions = labels.defined(window.workspace.document)
    grid = QGridLayout()
    for column, title in enumerate(("Label", "Colour", "Key")):
        grid.addWidget(kit.label(title, "muted"), 0, column)
    rows = [_LabelRow(grid, label, definitions) for label in dict.fromkeys([SCRATCH, *definitions, ""])]

    def save() -> None:
        taken = {QKeySequence(key).toString(): a.text for a in window.commands.declared for key in a.keys}
        chosen: dict[str, labels.Look] = {}
        for row in rows:
            name, key = row.name.text().strip(), row.key.keySequence().toString()
            if not name:
                continue
            if key and key in taken:
                raise InputError(f"The key {key} already does '{taken[key]}'. The digits are free.")
            taken[key], chosen[name] = name, {"colour": row.colour, "key": key}
        preferences.put(labels.LABELS.key, chosen)
        window.workspace.apply(Edit("Define labels", (labels.LABELS.put(chosen),)))

    more = kit.button("Add a label", lambda: rows.append(_LabelRow(grid, "", {})), icon="plus")
    about = kit.label(
        "A label's key gives it to the selected segment and goes on. Only 'scratch' counts in TST. "
        "The labels are kept in this session and offered in your others.",
        "muted",
        wrap=True,
    )
    kit.dialog(window, "Labels", kit.column(about, grid, kit.row(more, None)), "Save", save)
    rows[-1].name.setFocus()
