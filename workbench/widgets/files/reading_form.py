"""The answers to what a file leaves open. Only the rows that matter show, until all are asked for."""

import math
from dataclasses import asdict
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from workbench.io.readers.contract import ReadOptions, parse_encoding, parse_grid
from workbench.model.errors import InputError
from workbench.model.stages import CODE_TITLES
from workbench.widgets.files.entry import Entry
from workbench.widgets.shell import kit

_TYPING_PAUSE_MS = 700
_AS_FOUND = ("As the file says", None)
_CHOICES: dict[str, tuple[str, list[tuple[str, Any]]]] = {
    "date_order": ("Dates", [("Day first: 31/12", "dmy"), ("Month first: 12/31", "mdy")]),
    "time_unit": (
        "Time column",
        [("Seconds", "s"), ("Milliseconds", "ms"), ("Microseconds", "us"), ("Nanoseconds", "ns"),
         ("Sample numbers", "samples")],
    ),
    "decimal": ("Decimal mark", [("Point: 1.5", "."), ("Comma: 1,5", ",")]),
    "part": ("Part to read", []),
    "stage_codes": ("Stage numbers", [(title, name) for name, title in CODE_TITLES.items()]),
}  # fmt: skip


def _parse_rate_hz(text: str) -> float:
    try:
        rate_hz = float(text.lower().removesuffix("hz"))
    except ValueError:
        rate_hz = math.nan
    if not 0 < rate_hz < math.inf:
        raise InputError(f"'{text}' is no rate. Give the samples per second, such as 100 or 51.2.")
    return rate_hz


_TYPED = {
    "rate_hz": ("Sampling rate (Hz)", "For a file that states none, such as 100", _parse_rate_hz),
    "grid": ("Pressure sheet", "Rows × columns in each row of the file, such as 64x32", parse_grid),
    "encoding": ("Text encoding", "Only if names look garbled, such as cp932", parse_encoding),
}


class ReadingForm(QWidget):
    answered = Signal(object)  # ReadOptions
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._entry: Entry | None = None
        self.fields: dict[str, QLineEdit | QComboBox] = {}
        self._read, self._asked, self._all = ReadOptions(), "", False
        # An answer counts once the typing pauses, since Import cannot be clicked until it does.
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(lambda: self._collect(finished=False))
        for option, (title, example, _) in _TYPED.items():
            edit = kit.named(QLineEdit(placeholderText=example), title, example)
            edit.editingFinished.connect(self._collect)
            edit.textEdited.connect(lambda: self._pause.start())
            self.fields[option] = edit
            self._form.addRow(title, edit)
        for option, (title, choices) in _CHOICES.items():
            box = kit.combo(title, [_AS_FOUND, *choices])
            box.activated.connect(lambda: self._collect())
            self.fields[option] = box
            self._form.addRow(title, box)
        part = self.fields["part"]
        assert isinstance(part, QComboBox)
        kit.named(
            part, "Part to read", "A sheet, BORIS observation, ELAN tier, TDMS group or MATLAB variable"
        )

    def show_entry(self, entry: Entry) -> None:
        same_file, self._entry = entry is self._entry, entry
        if not same_file:
            self._pause.stop()
        self._read = read = entry.choices.read or ReadOptions()
        self._asked = entry.question.option if entry.question else ""
        for option, value in asdict(read).items():
            field = self.fields[option]
            if isinstance(field, QComboBox):
                choices = _CHOICES[option][1] or [(name, name) for name in entry.parts]
                kit.fill(field, [("Choose…", None) if option == self._asked else _AS_FOUND, *choices])
                field.setCurrentIndex(max(field.findData(value), 0))
            elif field.hasFocus() and field.isModified() and same_file:
                continue
            elif value is None:
                field.clear()
            else:
                field.setText("{}x{}".format(*value) if option == "grid" else str(value).removesuffix(".0"))
        self._show_rows(keep_focused=same_file)

    def show_all(self, on: bool) -> None:
        self._all = on
        self._show_rows(keep_focused=False)

    def _show_rows(self, *, keep_focused: bool) -> None:
        for option, field in self.fields.items():
            has_choices = not isinstance(field, QComboBox) or field.count() > 1
            matters = option == self._asked or getattr(self._read, option) is not None
            self._form.setRowVisible(
                field, matters or (self._all and has_choices) or (keep_focused and field.hasFocus())
            )

    def _collect(self, *, finished: bool = True) -> None:
        self._pause.stop()
        answers: dict[str, Any] = {}
        try:
            for option, field in self.fields.items():
                if isinstance(field, QComboBox):
                    answers[option] = field.currentData()
                elif text := field.text().strip():
                    answers[option] = _TYPED[option][2](text)
        except InputError as error:
            if finished:
                self.refused.emit(str(error))
            return
        self.refused.emit("")
        if (read := ReadOptions(**answers)) != self._read:
            self._read = read
            self.answered.emit(read)
