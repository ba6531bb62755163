from functools import partial

from PySide6.QtWidgets import QLineEdit

from workbench.widgets.shell import kit, theme
from workbench.widgets.shell.feature import Action, Feature
from workbench.widgets.shell.window import MainWindow


def _ask_time(window: MainWindow) -> None:
    workspace = window.workspace
    field = kit.named(QLineEdit(workspace.time_text(workspace.timeline.cursor_s)), "Time")
    field.selectAll()
    forms = "Time of day, as h:mm or h:mm:ss" if workspace.clock_time else "Seconds, m:ss or h:mm:ss"
    body = kit.column(kit.label(forms, "muted"), field)
    kit.dialog(
        window, "Go to time", body, "Go", lambda: workspace.timeline.go_to(workspace.parse_time(field.text()))
    )


def _step(window: MainWindow, share: float) -> None:
    timeline = window.workspace.timeline
    timeline.go_to(timeline.cursor_s + timeline.span_s * share)


def _zoom_to_all(window: MainWindow) -> None:
    window.workspace.timeline.show(*window.workspace.timeline.limits_s)


def _go_to_limit(window: MainWindow, which: int) -> None:
    window.workspace.timeline.go_to(window.workspace.timeline.limits_s[which])


_action = partial(Action, while_blind=True)
_edit, _go = partial(_action, menu="Edit", repeats=True), partial(_action, menu="Go", repeats=True)
_view = partial(_action, menu="View")

_ACTIONS = (
    _edit(id="edit.undo", text="Undo", icon="undo", keys=("Ctrl+Z",), order=0, toolbar=10,
          enabled=lambda w: w.workspace.session.next_undo, run=lambda w: w.workspace.undo()),
    _edit(id="edit.redo", text="Redo", icon="redo", keys=("Ctrl+Shift+Z", "Ctrl+Y"), order=1, toolbar=11,
          enabled=lambda w: w.workspace.session.next_redo, run=lambda w: w.workspace.redo()),
    _go(id="go.play", text="Play or pause", icon="play-pause", keys=("Space",), order=0, repeats=False,
        run=lambda w: w.workspace.playback.toggle()),
    _go(id="go.faster", text="Play faster", icon="fast-forward-outline", keys=("Shift+Up",), order=3,
        run=lambda w: w.workspace.playback.step_speed(1)),
    _go(id="go.slower", text="Play slower", icon="rewind-outline", keys=("Shift+Down",), order=4,
        run=lambda w: w.workspace.playback.step_speed(-1)),
    _go(id="go.forward", text="Step forward", keys=("Right",), order=20, run=partial(_step, share=0.02)),
    _go(id="go.back", text="Step back", keys=("Left",), order=21, run=partial(_step, share=-0.02)),
    _go(id="go.forward_finely", text="Step forward finely", keys=("Shift+Right",), order=22,
        run=partial(_step, share=0.002)),
    _go(id="go.back_finely", text="Step back finely", keys=("Shift+Left",), order=23,
        run=partial(_step, share=-0.002)),
    _go(id="go.next_page", text="Next page", keys=("PgDown",), order=24,
        run=lambda w: w.workspace.timeline.page(1)),
    _go(id="go.previous_page", text="Previous page", keys=("PgUp",), order=25,
        run=lambda w: w.workspace.timeline.page(-1)),
    _go(id="go.start", text="Start of the night", keys=("Home",), order=30,
        run=partial(_go_to_limit, which=0)),
    _go(id="go.end", text="End of the night", keys=("End",), order=31, run=partial(_go_to_limit, which=1)),
    _go(id="go.time", text="Go to time…", icon="clock-outline", keys=("Ctrl+G",), order=32, run=_ask_time),
    _view(id="view.zoom_in", text="Zoom in on time", icon="magnify-plus-outline", keys=("Ctrl++", "Ctrl+="),
          order=10, repeats=True, run=lambda w: w.workspace.timeline.zoom(0.5)),
    _view(id="view.zoom_out", text="Zoom out of time", icon="magnify-minus-outline", keys=("Ctrl+-",),
          order=11, repeats=True, run=lambda w: w.workspace.timeline.zoom(2)),
    _view(id="view.whole", text="Show the whole night", icon="arrow-expand-horizontal", keys=("Ctrl+0",),
          order=12, run=_zoom_to_all),
    _view(id="view.clock", text="Clock time", icon="clock-outline", keys=("T",), order=13,
          tip="Show the time of day instead of the time elapsed; it needs a file with a start time",
          enabled=lambda w: w.workspace.document.start_time, checked=lambda w: w.workspace.clock_time,
          run=lambda w: w.workspace.set_clock_time(not w.workspace.clock_time)),
    _view(id="view.dark", text="Dark theme", icon="theme-light-dark", order=90, needs_session=False,
          enabled=lambda w: not w.jobs.running, checked=lambda w: theme.is_dark(),
          run=lambda w: w.set_dark(not theme.is_dark())),
    _view(id="view.reset", text="Put the panels back", order=61, run=lambda w: w.docks.reset()),
)  # fmt: skip

FEATURE = Feature(actions=_ACTIONS)
