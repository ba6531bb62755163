from functools import partial

from workbench.model.viewing import count_as_watched, coverage_of, viewing_setting
from workbench.widgets.shell import kit
from workbench.widgets.shell.feature import Action, Feature, View
from workbench.widgets.shell.window import MainWindow
from workbench.widgets.viewing.strip import ViewingStrip
from workbench.widgets.viewing.viewer import Viewer


def _viewer(window: MainWindow) -> Viewer:
    return window.workspace.service(Viewer)


def _go_to_unreached(window: MainWindow) -> None:
    if not _viewer(window).go_to_unreached():
        window.notify("All of this camera's video has been reached.")


def _has_record(window: MainWindow) -> bool:
    track = window.workspace.track
    return bool(track and viewing_setting(track.name).key in window.workspace.document.settings)


def _ask_whole(window: MainWindow) -> None:
    workspace, track = window.workspace, window.workspace.track
    workspace.settling.emit()
    if track and (coverage := coverage_of(workspace.document, track)):
        about = (
            f"'{track.name}': {coverage.words()}. Time that was never reached will count as free of "
            "scratching. Do this only if you saw it some other way. It cannot be undone, and the history "
            "records it."
        )
        kit.dialog(
            window,
            "Count the whole night as watched",
            kit.column(kit.label(about, wrap=True)),
            "Count it",
            lambda: workspace.apply(count_as_watched(track.name)),
        )


_viewing = partial(Action, menu="Video", while_blind=True, enabled=lambda w: _viewer(w).track)

FEATURE = Feature(
    opened=_viewer,
    views=(View(id="viewing", build=ViewingStrip, order=15, steps=("review",)),),
    actions=(
        _viewing(id="viewing.skip", text="Skip stillness", short="Skip stillness", icon="debug-step-over",
                 keys=("K",), order=30, tip="In blind mode, playback jumps over stillness",
                 checked=lambda w: _viewer(w).skips, run=lambda w: _viewer(w).toggle_skipping()),
        _viewing(id="viewing.unreached", text="Go to what was never reached", short="Next unseen",
                 icon="page-next-outline", keys=("Shift+K",), order=31, run=_go_to_unreached),
        _viewing(id="viewing.whole", text="Count the whole night as watched…", order=32, enabled=_has_record,
                 run=_ask_whole),
    ),
)  # fmt: skip
