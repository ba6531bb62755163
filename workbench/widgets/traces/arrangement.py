"""Which lanes show, in what order, at what scale and through which filter."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from PySide6.QtCore import QObject, Signal

from workbench.algorithms.display_filter import DisplayFilter
from workbench.model.records import Setting, record_from, stored
from workbench.widgets.shell import preferences
from workbench.widgets.shell.steps import STEPS, Step
from workbench.widgets.shell.workspace import Workspace

_LAYOUTS = "layouts"


@dataclass
class Layout:
    """Only what was chosen, by lane name, so that a saved layout suits any night of the rig."""

    shown: dict[str, bool] = field(default_factory=dict)  # ticked by the user; "name@step" for one step
    wanted: dict[str, bool] = field(default_factory=dict)  # asked for by the lane's feature
    places: dict[str, int] = field(default_factory=dict)
    half_ranges: dict[str, float | None] = field(default_factory=dict)
    filters: dict[str, DisplayFilter] = field(default_factory=dict)


_LAYOUT = Setting("layout", Layout)


def track_key(name: str) -> str:
    """Tracks share the table with the other lanes, and may share a name with one."""
    return f"track:{name}"


class Arrangement(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._layout = workspace.memory.get(_LAYOUT) or Layout()
        workspace.lanes_wanted.connect(self._want)
        workspace.closing.connect(self._remember)

    def is_shown(self, name: str, by_default: bool) -> bool:
        shown = self._layout.shown
        return shown.get(self._in_step(name), shown.get(name, by_default))

    def is_wanted(self, name: str) -> bool:
        return self._layout.wanted.get(name, False)

    def show(self, names: Iterable[str], shown: bool) -> None:
        self._layout.shown |= dict.fromkeys(map(self._in_step, names), shown)
        self.changed.emit()

    def ordered(self, names: Sequence[str]) -> list[str]:
        return sorted(names, key=lambda name: self._layout.places.get(name, float("inf")))

    def reorder(self, names: Sequence[str]) -> None:
        self._layout.places |= {name: place for place, name in enumerate(names)}
        self.changed.emit()

    def half_range(self, name: str) -> float | None:
        return self._layout.half_ranges.get(name)

    def rescale(self, half_ranges: dict[str, float | None]) -> None:
        """None returns a lane to its automatic scale."""
        self._layout.half_ranges |= half_ranges
        self.changed.emit()

    def filter_of(self, name: str) -> DisplayFilter:
        return self._layout.filters.get(name, DisplayFilter())

    def set_filter(self, names: Iterable[str], chosen: DisplayFilter) -> None:
        self._layout.filters |= dict.fromkeys(names, chosen)
        self.changed.emit()

    def reset(self) -> None:
        self._layout = Layout()
        self.changed.emit()

    @staticmethod
    def layouts() -> list[str]:
        return sorted(preferences.get(_LAYOUTS, {}))

    def save_layout(self, name: str) -> None:
        preferences.put(_LAYOUTS, preferences.get(_LAYOUTS, {}) | {name: stored(self._layout)})
        self.changed.emit()

    def load_layout(self, name: str) -> None:
        self._layout = record_from(preferences.get(_LAYOUTS, {})[name], Layout, f"The layout '{name}'")
        self.changed.emit()

    def delete_layout(self, name: str) -> None:
        layouts = preferences.get(_LAYOUTS, {})
        layouts.pop(name, None)
        preferences.put(_LAYOUTS, layouts)
        self.changed.emit()

    def _in_step(self, name: str, step: Step | None = None) -> str:
        """A channel is ticked for every step; anything else for one, or lanes would pile up."""
        return name if name in self._workspace.document.channels else f"{name}@{step or self._workspace.step}"

    def _want(self, names: list[str], wanted: bool) -> None:
        layout = self._layout
        for name in names:
            for key in (name, *(self._in_step(name, step) for step in STEPS)):
                layout.shown.pop(key, None)
            (layout.shown if name in self._workspace.document.channels else layout.wanted)[name] = wanted
        self.changed.emit()

    def _remember(self) -> None:
        self._workspace.memory.put(_LAYOUT, self._layout)
