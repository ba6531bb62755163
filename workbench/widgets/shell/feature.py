"""What a feature declares. The actions of all features yield the menus, the toolbar, the keys and the help.

A package in `workbench.widgets` is a feature when its `feature` module has a `FEATURE`. Those modules
are imported before the window shows, so they import anything heavy inside their functions.
"""

import importlib
import importlib.util
import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from PySide6.QtWidgets import QWidget

from workbench import widgets

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow
    from workbench.widgets.shell.workspace import Workspace
    from workbench.widgets.traces.lanes import ComputedLane

MENUS = ("File", "Edit", "Go", "Score", "Tracks", "Analyse", "Results", "Video", "View", "Help")


@dataclass(frozen=True, kw_only=True)
class Action:
    id: str  # such as "detection.run"
    text: str  # ends in … where a dialog follows
    menu: str  # one of MENUS, or a submenu such as "File/Export"
    run: Callable[["MainWindow"], object]  # a WorkbenchError that it raises is shown to the user
    tip: str = ""
    short: str = ""  # its word on a button; without one, the toolbar shows only its icon
    icon: str = ""  # a Material Design Icons name, such as "magnify"
    keys: tuple[str, ...] = ()
    repeats: bool = False  # holding the key runs it again and again
    order: int = 50  # its place in the menu; a line divides the tens
    toolbar: int | None = None  # its place on the toolbar, likewise
    needs_session: bool = True
    # Asked only while a session is open, if it needs one, and after every edit: keep them quick.
    enabled: Callable[["MainWindow"], object] | None = None
    checked: Callable[["MainWindow"], bool] | None = None

    @property
    def reveals_results(self) -> bool:
        """Such actions are switched off during blind scoring."""
        return self.menu.startswith(("Analyse", "Results", "File/Export"))


@dataclass(frozen=True, kw_only=True)
class Panel:
    """A dock. It is built when first seen, and built anew for each session and each theme."""

    id: str
    title: str
    build: Callable[["MainWindow"], QWidget]
    icon: str = ""
    area: Literal["top", "side", "bottom"] = "side"  # "top" is above the side's tabs, for the video
    shown: Callable[["Workspace"], object] | None = None  # whether it opens with a session unasked
    needs_session: bool = True
    while_blind: bool = False  # it gives away nothing of the detector or other scorers
    listed: bool = True  # in View > Panels


@dataclass(frozen=True, kw_only=True)
class Feature:
    actions: tuple[Action, ...] = ()
    panels: tuple[Panel, ...] = ()
    # Asked again when channels, clocks or settings change, and on `Workspace.lanes_outdated`.
    lanes: Callable[["Workspace"], Iterable["ComputedLane"]] | None = None


def find_features() -> list[Feature]:
    packages = [module.name for module in pkgutil.iter_modules(widgets.__path__) if module.ispkg]
    names = [f"{widgets.__name__}.{package}.feature" for package in packages]
    modules = [importlib.import_module(name) for name in names if importlib.util.find_spec(name)]
    return [module.FEATURE for module in modules if hasattr(module, "FEATURE")]
