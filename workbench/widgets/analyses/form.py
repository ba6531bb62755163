"""The controls for a parameter class."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QSlider,
    QWidget,
)

from workbench.model.parameters import Parameter, parameters_of
from workbench.widgets.shell import kit

_FARTHEST = 1e9  # a spin box is as wide as its largest number


class ParameterForm(QWidget):
    def __init__(self, kind: type[Any], on_change: Callable[[str, Any], object]) -> None:
        super().__init__()
        self.controls: dict[str, QWidget] = {}
        self._shares: dict[str, QLabel] = {}
        self._on_change = on_change
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for each in parameters_of(kind):
            control = self.controls[each.name] = kit.named(self._control(each), each.title, each.help)
            share = self._shares.get(each.name)
            form.addRow(kit.label(each.title), kit.row(control, share) if share else kit.row(control))
        self.show_values(kind())

    def show_values(self, parameters: object) -> None:
        for name, control in self.controls.items():
            value = getattr(parameters, name)
            with QSignalBlocker(control):
                match control:
                    case QComboBox():
                        control.setCurrentIndex(control.findData(value))
                    case QCheckBox():
                        control.setChecked(value)
                    case QLineEdit():
                        control.setText(value)
                    case QSlider():
                        control.setValue(round(100 * value))
                    case QDoubleSpinBox():
                        control.setValue(control.minimum() if value is None else value)
            if name in self._shares:
                self._shares[name].setText(f"{value:.2f}")

    def _control(self, parameter: Parameter) -> QWidget:
        def tell(value: object) -> None:
            self._on_change(parameter.name, value)

        if parameter.choices:
            box = choice_box(parameter)
            box.currentIndexChanged.connect(lambda: tell(box.currentData()))
            return box
        if parameter.kind is bool:
            tick = QCheckBox()
            tick.toggled.connect(tell)
            return tick
        if parameter.kind is str:
            line = QLineEdit()
            line.textEdited.connect(tell)
            return line
        if parameter.kind is float and parameter.limits == (0, 1) and parameter.default is not None:
            slider, share = QSlider(Qt.Orientation.Horizontal), kit.label()
            slider.setRange(0, 100)
            slider.valueChanged.connect(lambda percent: share.setText(f"{percent / 100:.2f}"))
            slider.valueChanged.connect(lambda percent: tell(percent / 100))
            self._shares[parameter.name] = share
            return slider
        return _number(parameter, tell)


def choice_box(parameter: Parameter) -> QComboBox:
    choices = [(words, value) for value, words in parameter.choices.items()]
    return kit.combo(parameter.title, choices, parameter.help)


def _number(parameter: Parameter, tell: Callable[[object], None]) -> QDoubleSpinBox:
    box, whole, optional = QDoubleSpinBox(), parameter.kind is int, parameter.default is None
    step = parameter.step or (1 if whole else 0.1)
    # Enough decimals that the default and the lowest value show as they are.
    shown = [abs(each) for each in (step / 10, parameter.default, parameter.limits[0]) if each]
    decimals = max(len(f"{min(each, 1e3):.9f}".rstrip("0").partition(".")[2]) for each in shown)
    box.setDecimals(0 if whole else max(decimals, 2))
    box.setRange(max(parameter.limits[0], -_FARTHEST) - step * optional, min(parameter.limits[1], _FARTHEST))
    box.setSpecialValueText("automatic" * optional)
    box.setSingleStep(step)
    box.setSuffix(f" {parameter.unit}".rstrip())
    box.setKeyboardTracking(False)
    box.valueChanged.connect(
        lambda value: tell(None if optional and value == box.minimum() else parameter.kind(value))
    )
    return box
