"""The sync panel and its keys."""

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from workbench.model.advice import Advice
from workbench.model.synced import confirm_sync, unsynced_videos
from workbench.widgets.shell.feature import Action, Feature, Panel
from workbench.widgets.shell.lanes import ComputedLane
from workbench.widgets.shell.workspace import Workspace
from workbench.widgets.sync.syncing import Syncing

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow

_NUDGE_S = 0.02


def _build(window: "MainWindow") -> QWidget:
    from workbench.widgets.sync.panel import SyncPanel

    return SyncPanel(window)


def _estimate(window: "MainWindow") -> None:
    window.docks.show("sync")
    window.workspace.service(Syncing).estimate()


def _nudge(window: "MainWindow", by_s: float) -> None:
    window.docks.show("sync")
    window.workspace.service(Syncing).nudge(by_s)


def _lanes(workspace: Workspace) -> Iterable[ComputedLane]:
    return workspace.service(Syncing).lanes()


def _can_sync(window: "MainWindow") -> bool:
    return len(window.workspace.document.sources) > 1


def _advice(workspace: Workspace) -> Iterable[Advice]:
    unsynced = unsynced_videos(workspace.document)
    if unsynced and (workspace.step != "sync" or workspace.clinician):
        what = f"{unsynced[0].name} was" if len(unsynced) == 1 else f"{len(unsynced)} video files were"
        yield Advice(f"{what} never synced: the picture may be seconds off.", "sync.find", "sync.confirm")


_sync = partial(Action, menu="Edit", enabled=_can_sync)

FEATURE = Feature(
    panels=(Panel(id="sync", title="Sync", icon="timeline-clock-outline", build=_build, steps=("sync",)),),
    lanes=_lanes,
    advice=_advice,
    opened=lambda window: window.workspace.service(Syncing).changed.connect(window.refresh),
    actions=(
        _sync(id="sync.show", text="Sync…", icon="timeline-clock-outline", order=40,
              tip="Put the video and the sensors on one clock", run=lambda w: w.docks.show("sync")),
        _sync(id="sync.find", text="Find the sync automatically", icon="auto-fix", order=41, run=_estimate,
              tip="Estimate each source's clock from the movement that the sources share"),
        _sync(id="sync.apply", text="Apply the sync that was found", order=41,
              enabled=lambda w: w.workspace.service(Syncing).unapplied,
              run=lambda w: w.workspace.service(Syncing).apply_found()),
        _sync(id="sync.confirm", text="The video is in sync", icon="check", order=41,
              tip="You have checked it, or one recorder wrote the video and the signals",
              enabled=lambda w: unsynced_videos(w.workspace.document),
              run=lambda w: w.workspace.apply(confirm_sync)),
        _sync(id="sync.earlier", text="Nudge the source earlier", keys=("Alt+Left",), repeats=True, order=42,
              tip="Move the source chosen in the sync panel by 20 ms", run=partial(_nudge, by_s=-_NUDGE_S)),
        _sync(id="sync.later", text="Nudge the source later", keys=("Alt+Right",), repeats=True, order=43,
              tip="Move the source chosen in the sync panel by 20 ms", run=partial(_nudge, by_s=_NUDGE_S)),
    ),
)  # fmt: skip
