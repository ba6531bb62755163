"""Under the traces in blind mode: what has been watched, skipped and not yet reached."""

import numpy as np
from PySide6.QtCore import QRectF, QTimer
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QWidget

from workbench.model.plural import count_text
from workbench.model.viewing import Coverage
from workbench.widgets.shell import kit, theme
from workbench.widgets.shell.timeline import Timeline
from workbench.widgets.shell.window import MainWindow
from workbench.widgets.viewing.viewer import FASTEST_SPEED, Viewer

_REFRESH_MS = 500


class CoverageBar(QWidget):
    def __init__(self, timeline: Timeline) -> None:
        super().__init__()
        self.coverage: Coverage | None = None
        self._timeline, self._colours = timeline, theme.colours()
        kit.named(self, "What was seen", "Solid: watched. Pale: skipped as still. Empty: never reached.")
        self.setFixedHeight(10)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        share = event.position().x() / self.width()
        self._timeline.go_to(float(np.interp(share, (0, 1), self._timeline.limits_s)))

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, limits_s, height = self._colours, self._timeline.limits_s, self.height()
        solid, pale = QColor(colours.accent), QColor(colours.accent)
        pale.setAlphaF(0.35)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colours.canvas))
            for spans, colour in zip(self.coverage or (), (solid, pale), strict=False):
                for first, last in np.interp(spans, limits_s, (0, self.width())).tolist():
                    painter.fillRect(QRectF(first, 0, last - first, height), colour)
            painter.setPen(QColor(colours.line))
            painter.drawRect(self.rect().adjusted(0, 0, -1, -1))
            x = float(np.interp(self._timeline.cursor_s, limits_s, (1, self.width() - 1)))
            painter.fillRect(QRectF(x - 1, 0, 2, height), QColor(colours.bad))


class ViewingStrip(QWidget):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._workspace, self._viewer = window.workspace, window.workspace.service(Viewer)
        self.words, self.bar = kit.Line(), CoverageBar(window.workspace.timeline)
        self.words.setAccessibleName("Watched, skipped and never reached")
        buttons = [window.commands.button(f"viewing.{name}") for name in ("skip", "unreached")]
        line = kit.row(*buttons)
        line.addWidget(self.bar, 1)
        page = kit.column(line, self.words)
        page.setContentsMargins(8, 4, 8, 3)
        page.setSpacing(2)
        self.frame = QFrame()
        self.frame.setObjectName("strip")
        self.frame.setLayout(page)
        self.setLayout(kit.column(self.frame))
        self._refresh = QTimer(self, interval=_REFRESH_MS)
        self._refresh.timeout.connect(self._update)
        self._viewer.changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        viewer, playback = self._viewer, self._workspace.playback
        self.frame.setVisible(viewer.track is not None)
        if viewer.track is None:
            self._refresh.stop()
            return
        self._refresh.start()
        self.bar.coverage = coverage = viewer.coverage
        self.bar.setVisible(coverage is not None)
        self.bar.update()
        parts = [coverage.words() if coverage else "This track counts as watched whole"]
        if coverage and playback.speed > FASTEST_SPEED:
            parts.insert(0, f"Over {FASTEST_SPEED:g}× does not count as watching")
        if viewer.skips and (n_overlooked := viewer.n_overlooked):
            parts.insert(0, f"⚠ The scan missed {count_text(n_overlooked, 'marked bout')}: do not skip (K)")
        if viewer.scan and viewer.scanning:
            parts.append(f"{viewer.scan.share_done * 100:.0f} % scanned")
        self.words.say("  ·  ".join(parts))
