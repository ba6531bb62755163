from functools import partial

from workbench.widgets.guided.guide import Guide
from workbench.widgets.guided.panel import GuidedPanel
from workbench.widgets.review.debounce import Debounce
from workbench.widgets.shell import kit
from workbench.widgets.shell.feature import Action, Feature, Panel
from workbench.widgets.shell.window import MainWindow


def _guide(window: MainWindow) -> Guide:
    return window.workspace.service(Guide)


def _start(window: MainWindow, *, anew: bool = False) -> None:
    window.workspace.set_step("review")
    window.docks.show("guided")
    kit.focus(window.stage)
    _guide(window).start(anew=anew)


def _ask_anew(window: MainWindow) -> None:
    about = (
        "This draws a new sample from the track as it now stands. Your corrections stay, and the range "
        "starts wide again. Starting anew because you dislike the estimate would bias it."
    )
    body = kit.column(kit.label(about, wrap=True))
    kit.dialog(window, "Start the guided review anew", body, "Start anew", lambda: _start(window, anew=True))


def _opened(window: MainWindow) -> None:
    actions = window.commands.actions
    window.workspace.service(Debounce).guard(actions["guided.unclear"], actions["guided.reject_whole"])
    _guide(window).changed.connect(window.refresh)


_guided = partial(Action, menu="Score/Guided review", order=-10)
_answer = partial(_guided, enabled=lambda w: _guide(w).item)

FEATURE = Feature(
    actions=(
        _guided(id="guided.start", text="Start or go on with the guided review", icon="compass-outline",
                keys=("G",), tip="Watch a sample of the night, and get TST% with a 95 % range",
                enabled=lambda w: w.workspace.document.scratch_tracks, run=_start),
        _answer(id="guided.unclear", text="Cannot tell", icon="help", keys=("U",),
                tip="Pass over the item; the range allows for either answer",
                run=lambda w: _guide(w).cannot_tell()),
        _answer(id="guided.reject_whole", text="Reject the whole proposal", icon="close", keys=("Shift+R",),
                tip="No scratching in the item, nor in the rest of its proposal",
                run=lambda w: _guide(w).reject_whole()),
        _guided(id="guided.anew", text="Start the guided review anew…", icon="restart",
                enabled=lambda w: _guide(w).state, run=_ask_anew),
    ),
    panels=(
        Panel(id="guided", title="Guided", icon="compass-outline", build=GuidedPanel, steps=("review",),
              order=12),
    ),
    opened=_opened,
)  # fmt: skip
