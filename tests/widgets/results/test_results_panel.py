import openpyxl
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QLineEdit, QPushButton

from tests.support.sessions import write_session
from tests.support.studies import read_csv, write_scored
from workbench.model.edit import Edit, PutSegments
from workbench.model.source import Clock
from workbench.model.track_edits import set_clocks
from workbench.widgets.results.panel import VIEWS
from workbench.widgets.shell.application import settle

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def panel(window, opened, tmp_path):
    opened(write_scored(tmp_path / "a.h5", "<b>auto"))
    window.commands.actions["results.show"].trigger()
    settle(window)
    return window.docks.widget("results")


@pytest.fixture
def view(qtbot, window, panel):
    def show(name):
        qtbot.mouseClick(panel.tabs, LEFT, pos=panel.tabs.tabRect(list(VIEWS).index(name)).center())
        settle(window)

    return show


@pytest.fixture
def press(qtbot, window, panel):
    def click(text):
        qtbot.mouseClick(next(each for each in panel.findChildren(QPushButton) if each.text() == text), LEFT)
        settle(window)

    return click


def click_row(qtbot, table, row):
    qtbot.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(row, 0)).center())


def save_as(monkeypatch, path):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))


def test_the_table_follows_an_edit(window, panel):
    assert panel.table.table.shown_row(0)[:2] == ["<b>auto", "27.00"]
    track = window.workspace.track
    window.workspace.apply(Edit("Delete", (PutSegments(track.name, remove=(track.segments[0].id,)),)))
    settle(window)
    assert panel.table.table.shown_row(0)[1] == "22.00"


def test_a_click_or_an_arrow_key_goes_to_the_bout(qtbot, window, panel, view):
    view("bouts")
    click_row(qtbot, panel.table, 2)
    assert (window.workspace.timeline.cursor_s, window.workspace.segment.site) == (40, "leg")
    qtbot.keyClick(panel.table, Qt.Key.Key_Down)
    assert (window.workspace.timeline.cursor_s, window.workspace.segment) == (55, None)  # missed


@pytest.mark.parametrize(
    ("plot", "point", "start_s"), [("differences", (6, -2), 70), ("durations", (0, 2), 105)]
)
def test_a_click_on_a_point_goes_to_its_bout(qtbot, window, panel, view, plot, point, start_s):
    view("plots")
    widget = getattr(panel.plots, plot)
    at = widget.mapFromScene(widget.getViewBox().mapViewToScene(QPointF(*point)))
    qtbot.mouseClick(widget.viewport(), LEFT, pos=at)
    assert window.workspace.segment.start_s == window.workspace.timeline.cursor_s == start_s


def test_running_every_sensor_fills_the_papers_table_and_leaves_the_tracks(window, panel, press):
    before = window.workspace.document
    press("Run every sensor")
    assert [row[0] for row in panel.table.table.rows] == ["Angular velocity", "<b>auto"]
    assert (panel.table.table.name, window.workspace.document) == ("rmse", before)
    window.workspace.apply(set_clocks(before, {0: Clock(2.0)}))
    settle(window)
    assert [row[0] for row in panel.table.table.rows] == ["<b>auto"]


def test_copying_gives_text_and_html_with_the_notes(qtbot, panel):
    click_row(qtbot, panel.table, 0)
    qtbot.keyClick(panel.table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    copied = QApplication.clipboard().mimeData()
    assert "\n<b>auto\t27.00\t22.50\t" in copied.text()
    assert "largest overlap first" in copied.text()
    assert "&lt;b&gt;auto" in copied.html()
    QApplication.clipboard().clear()


def test_export_writes_the_table_in_view_or_a_workbook_of_all(monkeypatch, tmp_path, view, press):
    view("bouts")
    for name in ("t.csv", "t.xlsx"):
        save_as(monkeypatch, tmp_path / name)
        press("Export…")
    assert len(read_csv(tmp_path / "t.csv")) == 7
    assert len(openpyxl.load_workbook(tmp_path / "t.xlsx").sheetnames) == 6


def test_the_report_is_written_under_the_name_typed(qtbot, window, panel, monkeypatch, tmp_path):
    save_as(monkeypatch, tmp_path / "r.html")
    qtbot.keyClick(window, Qt.Key.Key_P, Qt.KeyboardModifier.ControlModifier)
    name = next(each for each in window.findChildren(QDialog) if each.isVisible()).findChild(QLineEdit)
    name.selectAll()
    qtbot.keyClicks(name, "Ward 7")
    qtbot.keyClick(name, Qt.Key.Key_Return)
    settle(window)
    assert "Ward 7</h1>" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_kappa_follows_the_chosen_epoch(qtbot, window, panel):
    panel.epoch.setFocus()
    qtbot.keyClick(panel.epoch, Qt.Key.Key_Down)
    settle(window)
    assert panel.table.table.constants["epoch_s"] == 0.5


def test_figures_go_into_a_folder_named_after_the_night(window, panel, monkeypatch, tmp_path):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    monkeypatch.setattr("workbench.reports.formats.drawing.picture", lambda chart, suffix: b"")
    window.commands.actions["results.figures"].trigger()
    settle(window)
    assert {"timeline.svg", "bout-scatter.png"} <= {path.name for path in (tmp_path / "a figures").iterdir()}


def test_an_empty_panel_says_what_to_do(window, opened, tmp_path):
    opened(write_session(tmp_path / "a.h5"))
    panel = window.docks.show("results")
    settle(window)
    assert panel.hint.isVisible()
    assert "Import the camera's scoring" in panel.hint.text()
