"""What a feature declares. The shell's parts hand the window on without knowing more of it than its `Frame`.

Features use these under the names in `feature.py`, where the window is the `MainWindow`.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, Literal, TypeVar

from PySide6.QtWidgets import QWidget

from workbench.model.advice import Advice
from workbench.model.channel import Role
from workbench.model.track import Topic
from workbench.widgets.shell.frame import Frame
from workbench.widgets.shell.lanes import ComputedLane, StoredLane
from workbench.widgets.shell.steps import STEPS, Step
from workbench.widgets.shell.workspace import Workspace

Window = TypeVar("Window", bound=Frame)

MENUS = ("File", "Edit", "Go", "Score", "Tracks", "Analyse", "Results", "Video", "View", "Help")


@dataclass(frozen=True, kw_only=True)
class ActionOf(Generic[Window]):
    """The actions of all features yield the menus, the toolbar, the keys and the command search."""

    id: str  # such as "detection.run"
    text: str  # ends in … where a dialog follows
    menu: str  # one of MENUS, or a submenu such as "File/Export"
    run: Callable[[Window], object]  # a WorkbenchError that it raises is shown to the user
    tip: str = ""
    short: str = ""  # its word on a button; without one, the toolbar shows only its icon
    icon: str = ""  # a Material Design Icons name, such as "magnify"
    keys: tuple[str, ...] = ()
    repeats: bool = False  # holding the key runs it again and again
    order: int = 50  # its place in the menu; a line divides the tens
    toolbar: int | None = None  # its place on the toolbar, likewise
    needs_session: bool = True
    while_blind: bool = False  # it gives away nothing of the detector or other scorers
    # Asked only while a session is open, if it needs one, and after every edit: keep them quick.
    enabled: Callable[[Window], object] | None = None
    checked: Callable[[Window], bool] | None = None


@dataclass(frozen=True, kw_only=True)
class PanelOf(Generic[Window]):
    """A dock. It is built when first seen, and built anew for each session and each theme."""

    id: str
    title: str
    build: Callable[[Window], QWidget]
    steps: tuple[Step, ...] = ()  # it opens in these; with none, only on request
    icon: str = ""
    area: Literal["top", "side", "bottom"] = "side"  # "top" is above the side's tabs, for the video
    order: int = 50  # its place among the tabs; a step opens with its first in front
    shown: Callable[[Workspace], object] | None = None  # whether this session has a use for it
    topics: tuple[Topic, ...] = ()  # tracks of these show only while it is in front
    roles: tuple[Role, ...] = ()  # then these channels show, and not those that scratching is found in
    needs_session: bool = True
    while_blind: bool = False
    for_clinician: bool = False  # in the clinician's view
    listed: bool = True  # in View > Panels


@dataclass(frozen=True, kw_only=True)
class ViewOf(Generic[Window]):
    """A fixed part of the window, built anew for each session and each theme. It minds blind mode itself."""

    id: str
    build: Callable[[Window], QWidget]
    # The stage is the middle of the window, and the start page stands there while no session is open.
    place: Literal["stage", "start", "toolbar"] = "stage"
    steps: tuple[Step, ...] = STEPS  # of the stage: it shows in these
    order: int = 50  # from the top down; the first takes the spare height and the keys


@dataclass(frozen=True, kw_only=True)
class FeatureOf(Generic[Window]):
    actions: tuple[ActionOf[Window], ...] = ()
    panels: tuple[PanelOf[Window], ...] = ()
    views: tuple[ViewOf[Window], ...] = ()
    # Asked again when channels, clocks or settings change, and on `Workspace.lanes_outdated`.
    lanes: Callable[[Workspace], Iterable[ComputedLane]] | None = None
    stored_lanes: tuple[StoredLane, ...] = ()
    # Each stands as a banner for as long as it is given, but not in blind mode. Asked after every edit.
    advice: Callable[[Workspace], Iterable[Advice]] | None = None
    opened: Callable[[Window], object] | None = None  # a session has just been put in the window
    import_files: Callable[[Window, Sequence[Path]], object] | None = None  # dropped, and no session
