from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tests.support.studies import write_scored
from tests.support.turners import write_turner
from tests.widgets.driving import open_dialog
from workbench.model import segment_edits
from workbench.model.parameters import parameter
from workbench.model.track import Run
from workbench.widgets.analyses.form import ParameterForm
from workbench.widgets.analyses.outcomes import OutcomesPanel
from workbench.widgets.shell.application import settle


@dataclass(frozen=True)
class Mixed:
    order: int = parameter(4, limits=(1, 8))
    floor_v: float = 0.0005
    cutoff_hz: float | None = parameter(None, limits=(1, 50))
    zero_phase: bool = True
    window: str = "hann"


def test_a_form_follows_from_a_parameter_class(qtbot):
    told = {}
    form = ParameterForm(Mixed, told.__setitem__)
    qtbot.addWidget(form)
    controls = form.controls
    assert (controls["floor_v"].value(), controls["cutoff_hz"].text()) == (0.0005, "automatic")
    for name in ("order", "cutoff_hz"):
        QTest.keyClick(controls[name], Qt.Key.Key_Up)
    QTest.keyClick(controls["zero_phase"], Qt.Key.Key_Space)
    QTest.keyClicks(controls["window"], "ing")
    assert told == {"order": 5, "cutoff_hz": 1, "zero_phase": False, "window": "hanning"}
    assert isinstance(told["order"], int)
    QTest.keyClick(controls["cutoff_hz"], Qt.Key.Key_Down)
    assert told["cutoff_hz"] is None


def test_an_analysis_runs_with_the_settings_of_its_form(window, opened, tmp_path):
    workspace = opened(write_turner(tmp_path / "night.h5"))
    window.commands.actions["analyses.movements"].trigger()
    dialog = open_dialog(window)
    QTest.keyClick(dialog.findChild(ParameterForm).controls["method"], Qt.Key.Key_Down)
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    settle(window)
    assert Run.of(workspace.track).method == "kurihara"


def test_the_outcomes_follow_an_edit_and_leave_out_what_is_unknown(window, opened, tmp_path):
    workspace = opened(write_scored(tmp_path / "night.h5"))
    window.commands.actions["analyses.outcomes"].trigger()
    settle(window)
    values = window.findChild(OutcomesPanel).values
    assert (values["tst_s"].text(), values["turnovers"].isVisible()) == ("27.0 s", False)
    workspace.apply(
        lambda document: segment_edits.reject(document, "auto", document.tracks["auto"].segments[0])
    )
    settle(window)
    assert values["tst_s"].text() == "22.0 s"
