"""Real key and mouse events for the window, and a small night to use them on."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from tests.support.sessions import track_of, write_session
from workbench.model.channel import Role
from workbench.model.segments import POSSIBLE_SCRATCH, Segment, Status

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def scored_night(folder, **options):
    """200 s with four proposed bouts and a near miss; the camera saw three of the bouts, and one more."""
    time_s = np.arange(40_000) / 200
    channels = {
        "e_hl": (
            (0.1 * np.sin(2 * np.pi * 4 * time_s) + 0.1 * np.sin(2 * np.pi * 50 * time_s)).round(4),
            Role.PIEZO_HL,
        ),
        "e_fl": ((time_s / 200).round(4), Role.PIEZO_FL),
        "ppg": (np.sin(time_s * 7).round(3), Role.PPG),
    }
    found = [
        Segment(10, 15, confidence=0.95, site="head", measurements={"strokes": 20}),
        Segment(20, 25, confidence=0.6, flag="weak"),
        Segment(60, 70, confidence=0.99),
        Segment(100, 102, POSSIBLE_SCRATCH, confidence=0.3, flag="near miss"),
        Segment(150, 155, confidence=0.8),
    ]
    seen = [Segment(*span, status=Status.ACCEPTED) for span in ((10, 15), (60, 70), (120, 125), (150, 155))]
    tracks = [track_of("camera", seen, origin="imported"), track_of("auto", found, origin="detector")]
    return write_session(folder / "night.h5", channels, tracks, rate_hz=200, **options)


def press(window, *keys):
    """Type key sequences such as "A" or "Ctrl+Z" into whatever has the focus."""
    window.activateWindow()
    QApplication.processEvents()
    for each in keys:
        QTest.keySequence(QApplication.focusWidget() or window, QKeySequence(each))
        QApplication.processEvents()


def run(window, action_id):
    action = window.commands.actions[action_id]
    assert action.isEnabled(), action_id
    action.trigger()
    QApplication.processEvents()


def open_dialog(window):
    return [dialog for dialog in window.findChildren(QDialog) if dialog.isVisible()][-1]


def control(parent, name):
    return next(widget for widget in parent.findChildren(QWidget) if widget.accessibleName() == name)


def type_into(field, text, *, enter=True):
    field.setFocus()
    field.selectAll()
    QTest.keyClicks(field, text)
    if enter:
        QTest.keyClick(field, Qt.Key.Key_Return)
    QApplication.processEvents()


def point(window, time_s, row):
    """Where a time lies in the row of a track or lane. With no time, the row's name."""
    canvas = window.stage.traces.canvas
    rows = {each.lane.name: each for each in canvas.lane_rows} | {
        each.name: each for each in canvas.track_rows
    }
    x = 20 if time_s is None else round(canvas.time_scale.x(time_s))
    return QPoint(x, rows[row].top + rows[row].height // 2)


def drag(window, start, end, modifier=PLAIN):
    viewport = window.stage.traces.canvas.viewport()
    QTest.mousePress(viewport, LEFT, modifier, start)
    for to in ((start + end) / 2, end) if start != end else ():
        QTest.mouseMove(viewport, to)
    QTest.mouseRelease(viewport, LEFT, modifier, end)
    QApplication.processEvents()


def click(window, where):
    drag(window, where, where)


def wheel(window, where, notches, modifier=PLAIN, over=None):
    at, turn = QPointF(where), QPoint(0, 120 * notches)
    event = QWheelEvent(
        at, at, QPoint(), turn, Qt.MouseButton.NoButton, modifier, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(over or window.stage.traces.canvas.viewport(), event)
    QApplication.processEvents()


def statuses(workspace, track="auto"):
    return list(workspace.document.tracks[track].segments.columns["status"])


def spans(workspace, track="auto"):
    return workspace.document.tracks[track].segments.spans
