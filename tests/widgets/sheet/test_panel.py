import numpy as np
from PySide6.QtCore import Qt

from tests.support.sleepers import as_signal, film, write_sheet
from workbench.analysis.vitals.stored import main_track
from workbench.model.channel import Role
from workbench.widgets.shell.application import settle


def test_the_map_follows_the_cursor_and_says_when_it_is_too_slow(window, opened, tmp_path):
    frames = 100 * np.eye(6)
    workspace = opened(write_sheet(tmp_path / "mat.h5", as_signal(frames, Role.MAT, 1.0, grid=(2, 3))))
    assert window.docks.is_open("sheet")
    panel = window.docks.widget("sheet")
    assert panel.too_slow.isVisible()
    for cursor_s, lit in ((1.5, (0, 1)), (3.0, (1, 0)), (6.0, (1, 2))):
        workspace.timeline.set_cursor(cursor_s)
        settle(window)
        picture = panel.map.grab().toImage()
        greens = {
            cell: picture.pixelColor(panel.map.cell_rect(cell).center().toPoint()).green()
            for cell in np.ndindex(2, 3)
        }
        assert [cell for cell, green in greens.items() if green > 128] == [lit]


def test_clicked_cells_are_the_ones_read(window, opened, qtbot, tmp_path):
    frames = np.random.default_rng(0).normal(size=(3000, 9))
    frames[:, 0], frames[:, 7] = (film(bpm, 14, burst_hz=0, rate_hz=20)[0] for bpm in (64, 84))
    workspace = opened(write_sheet(tmp_path / "mat.h5", as_signal(frames, Role.MAT, 20.0, grid=(3, 3))))
    panel = window.docks.show("sheet")
    assert not panel.too_slow.isVisible()
    for cell in ((0, 0), (2, 1), (0, 0)):
        qtbot.mouseClick(
            panel.map, Qt.MouseButton.LeftButton, pos=panel.map.cell_rect(cell).center().toPoint()
        )
    assert panel.cells.text() == "r2c1"
    qtbot.mouseClick(panel.find_button, Qt.MouseButton.LeftButton)
    settle(window)
    assert abs(len(main_track(workspace.document, "beats").segments) - 210) < 6
    assert panel.map.used == [(2, 1)]
