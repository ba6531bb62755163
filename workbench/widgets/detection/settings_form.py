"""The controls for one method's settings."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QFormLayout, QSlider, QWidget

from workbench.analysis.scratch.detection import Params
from workbench.widgets.shell import kit

# A setting's name, its label, its tip, and either (lowest, highest, step, suffix) or its choices.
_Numbers = tuple[float, float, float, str]
_FIELDS: dict[str, tuple[tuple[str, str, str, _Numbers | dict[str, str]], ...]] = {
    "auto": (
        ("min_duration_s", "Shortest bout", "Anything shorter is at most a near miss.", (0, 60, 0.1, " s")),
        ("bridge_s", "Longest pause", "A shorter pause does not end a bout.", (0, 60, 0.1, " s")),
    ),
    "shino": (
        ("q_s", "Average, q", "Step 1, piezos only: its reach each way. Paper: 0.25 s.", (0, 10, 0.01, " s")),
        ("window_s", "Window, T", "Step 2: the length of each DFT. Paper: 1 s.", (0.1, 60, 0.25, " s")),
        ("step_s", "Step, L", "Step 2: from one window to the next. Paper: 0.5 s.", (0.01, 60, 0.05, " s")),
        (
            "baseline",
            "Baseline",
            "Step 3: the past windows whose mean amplitude must be exceeded.",
            {"rest": "Rest windows", "movement": "Body-movement windows"},
        ),
        ("factor", "Margin", "Step 3: times that mean. The paper states none.", (0.001, 1000, 0.1, " ×")),
        ("memory_s", "Memory", "Step 3: how far back the mean reaches; 0 is all.", (0, 1e6, 10, " s")),
        (
            "start",
            "Starts from",
            "Step 3: the mean before there are past windows.",
            {"quiet": "The quiet level", "first": "The first window"},
        ),
        (
            "amplitude",
            "Amplitude",
            "How a window's amplitude is measured.",
            {"peak": "Largest DFT bin", "rms": "RMS", "range": "Peak to peak"},
        ),
        ("detrend", "Remove", "How DC is removed from a window.", {"mean": "The mean", "linear": "A line"}),
        (
            "labels",
            "Labels",
            "The part of a window that takes its verdict.",
            {"centre": "Its middle L", "first": "Its first L", "last": "Its last L", "whole": "All of it"},
        ),
    ),
}


class SettingsForm(QWidget):
    def __init__(self, method: str, on_change: Callable[[str, Any], object]) -> None:
        super().__init__()
        self.controls: dict[str, QComboBox | QDoubleSpinBox | QSlider] = {}
        self._on_change = on_change
        self._percent = kit.label()
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        if method == "auto":
            form.addRow("Sensitivity", kit.row(self._slider(), self._percent))
        for name, text, tip, kind in _FIELDS[method]:
            control = self._choice(name, text, kind) if isinstance(kind, dict) else self._number(name, kind)
            self.controls[name] = kit.named(control, text, tip)
            form.addRow(text, control)

    def show_params(self, params: Params) -> None:
        for name, control in self.controls.items():
            value = getattr(params, name)
            with QSignalBlocker(control):
                if isinstance(control, QComboBox):
                    control.setCurrentIndex(control.findData(value))
                elif isinstance(control, QSlider):
                    control.setValue(round(100 * value))
                    self._percent.setText(f"{value:.2f}")
                else:
                    control.setValue(value)

    def _slider(self) -> QSlider:
        slider = QSlider(Qt.Orientation.Horizontal)
        slider.setRange(0, 100)
        slider.valueChanged.connect(lambda percent: self._on_change("sensitivity", percent / 100))
        tip = "Higher finds fainter bouts, and more false ones. The preview follows as you drag."
        self.controls["sensitivity"] = kit.named(slider, "Sensitivity", tip)
        return slider

    def _choice(self, name: str, text: str, choices: dict[str, str]) -> QComboBox:
        box = kit.combo(text, [(words, value) for value, words in choices.items()])
        box.currentIndexChanged.connect(lambda: self._on_change(name, box.currentData()))
        return box

    def _number(self, name: str, numbers: _Numbers) -> QDoubleSpinBox:
        low, high, step, suffix = numbers
        box = QDoubleSpinBox()
        box.setDecimals(3 if name in ("q_s", "step_s", "factor") else 2)
        box.setRange(low, high)
        box.setSingleStep(step)
        box.setSuffix(suffix)
        box.setKeyboardTracking(False)
        box.valueChanged.connect(lambda value: self._on_change(name, value))
        return box
