"""The five steps on the toolbar, and the button for what comes next."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QSizePolicy, QWidget

from workbench.widgets.shell import kit, theme
from workbench.widgets.shell.steps import STEPS, Step
from workbench.widgets.shell.window import MainWindow
from workbench.widgets.shell.workspace import Workspace
from workbench.widgets.steps.standing import Next, Standing, next_up, standings
from workbench.widgets.sync.syncing import Syncing

_SIGN_PX = 18
_MARGIN_PX = 7
_SIGNS = {"done": "check-circle", "problem": "alert-circle", "needless": "minus-circle-outline"}


def go_to(workspace: Workspace, step: Step) -> None:
    """Reviewing and reporting are about the result, whichever track an analysis left in hand."""
    workspace.set_step(step)
    if workspace.track and workspace.track.topic != "scratch" and workspace.document.scratch_tracks:
        workspace.select("")


def _standings(workspace: Workspace) -> dict[Step, Standing]:
    found = standings(workspace.document)
    if found["sync"].next and workspace.service(Syncing).unapplied:
        found["sync"] = Standing("open", "found", Next("Apply the sync", "sync.apply"))
    return found


def do_next(window: MainWindow) -> None:
    workspace = window.workspace
    if (coming := next_up(_standings(workspace))) is None:
        return
    step, action = coming
    if not workspace.clinician or step not in ("review", "report"):
        go_to(workspace, step)
    result = workspace.document.result
    if step == "review" and result and workspace.track is not result:
        workspace.select(result.name)
    kit.focus(window.stage)
    window.commands.actions[action.action_id].trigger()


class StepButton(QAbstractButton):
    """A sign, the step's name, and below it a word on how it stands."""

    def __init__(self, window: MainWindow, step: Step) -> None:
        super().__init__()
        action = window.commands.actions[f"step.{step}"]
        self.standing = Standing("open", "")
        self._step, self._workspace, self._colours = step, window.workspace, theme.colours()
        self._sign = theme.icon("circle-outline")
        self._bold, self._small = QFont(self.font()), QFont(self.font())
        self._bold.setWeight(QFont.Weight.DemiBold)
        self._small.setPointSizeF(self._small.pointSizeF() * 0.9)
        self.setText(step.capitalize())
        self.setAccessibleName(f"{self.text()} step")
        self.setToolTip(action.toolTip())
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_Hover)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.clicked.connect(action.trigger)

    def show_standing(self, standing: Standing) -> None:
        if standing != self.standing:
            self.standing, colours = standing, self._colours
            sign = _SIGNS.get(standing.state, f"numeric-{STEPS.index(self._step) + 1}-circle-outline")
            colour = {"done": colours.good, "problem": colours.bad}.get(standing.state, colours.muted)
            self._sign = theme.icon(sign, colour)
            self.setAccessibleDescription(standing.words)
            self.update()

    def sizeHint(self) -> QSize:
        words_px = QFontMetrics(self._small).horizontalAdvance("no scratch sensor")
        return QSize(words_px + _SIGN_PX + 3 * _MARGIN_PX, 2 * self.fontMetrics().height() + 4)

    def minimumSizeHint(self) -> QSize:
        name_px = QFontMetrics(self._bold).horizontalAdvance(self.text())
        return QSize(name_px + _SIGN_PX + 3 * _MARGIN_PX, self.sizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, workspace, left = self._colours, self._workspace, _SIGN_PX + 2 * _MARGIN_PX
        current = workspace.step == self._step and not workspace.clinician
        half, room = self.height() // 2, self.width() - left - 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if current or (self.isEnabled() and (self.underMouse() or self.hasFocus())):
                painter.setPen(QColor(colours.accent if current else colours.line))
                painter.setBrush(theme.faded(colours.accent, 0.14 if current else 0.04))
                painter.drawRoundedRect(self.rect().toRectF().adjusted(0.5, 0.5, -0.5, -0.5), 5, 5)
            painter.setOpacity(1.0 if self.isEnabled() or current else 0.45)
            self._sign.paint(painter, QRect(_MARGIN_PX, half - _SIGN_PX // 2, _SIGN_PX, _SIGN_PX))
            painter.setFont(self._bold)
            painter.setPen(QColor(colours.text))
            painter.drawText(QRect(left, 0, room, half + 1), Qt.AlignmentFlag.AlignBottom, self.text())
            painter.setFont(self._small)
            painter.setPen(QColor(colours.bad if self.standing.state == "problem" else colours.muted))
            words = painter.fontMetrics().elidedText(self.standing.words, Qt.TextElideMode.ElideRight, room)
            painter.drawText(QRect(left, half + 1, room, half), Qt.AlignmentFlag.AlignTop, words)


class StepBar(QWidget):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._window, self._workspace = window, window.workspace
        self.buttons = {step: StepButton(window, step) for step in STEPS}
        self.next = kit.button("Next action", window.commands.actions["step.next"].trigger, primary=True)
        self.next.setToolTip(kit.plain_tip("What this night needs next (Ctrl+Enter)"))
        self.next.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        line = kit.row(*self.buttons.values(), self.next, None)
        line.setSpacing(2)
        line.insertSpacing(len(STEPS), 10)
        line.insertSpacing(0, 8)
        self.setLayout(line)
        self._workspace.changed.connect(self._follow)
        self._workspace.mode_changed.connect(self._follow)
        self._workspace.mode_changed.connect(self.update)
        window.jobs.changed.connect(self._follow)
        self._workspace.service(Syncing).changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        blind, found = bool(self._workspace.blind), _standings(self._workspace)
        for step, button in self.buttons.items():
            # Counts of bouts and flags would tell a blind scorer what the detector found.
            button.show_standing(Standing("open", "blind" * (step == "review")) if blind else found[step])
            button.setEnabled(not blind)
        coming = None if blind else next_up(found)
        self.next.setVisible(coming is not None)
        if coming:
            self.next.setText(f"Next: {coming[1].text}")
            self.next.setEnabled(not self._window.jobs.running and not self._workspace.session.read_only)
