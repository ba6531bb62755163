"""Which lanes show, in what order, at what scale and through which filter."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from PySide6.QtCore import QObject, Signal

from workbench.algorithms.display_filter import DisplayFilter
from workbench.widgets.shell import preferences
from workbench.widgets.shell.steps import STEPS, Step
from workbench.widgets.shell.workspace import Workspace

_LAYOUTS = "layouts"


def track_key(name: str) -> str:
    """Tracks share the table with the other lanes, and may share a name with one."""
    return f"track:{name}"


class Arrangement(QObject):
    """Holds only what the user chose, by lane name, so that a saved layout suits any night of the rig."""

    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._adopt(workspace.memory.get("lanes", {}))
        workspace.lanes_wanted.connect(self._want)

    def is_shown(self, name: str, by_default: bool) -> bool:
        shown = self._chosen["shown"]
        return shown.get(self._in_step(name), shown.get(name, by_default))

    def is_wanted(self, name: str) -> bool:
        """Whether its feature has asked for it."""
        return self._chosen["wanted"].get(name, False)

    def show(self, names: Iterable[str], shown: bool) -> None:
        self._set("shown", dict.fromkeys(map(self._in_step, names), shown))

    def ordered(self, names: Sequence[str]) -> list[str]:
        return sorted(names, key=lambda name: self._chosen["places"].get(name, float("inf")))

    def reorder(self, names: Sequence[str]) -> None:
        self._set("places", {name: place for place, name in enumerate(names)})

    def half_range(self, name: str) -> float | None:
        return self._chosen["half_ranges"].get(name)

    def rescale(self, half_ranges: dict[str, float | None]) -> None:
        """None returns a lane to its automatic scale."""
        self._set("half_ranges", half_ranges)

    def filter_of(self, name: str) -> DisplayFilter:
        return DisplayFilter(**self._chosen["filters"].get(name, {}))

    def set_filter(self, names: Iterable[str], chosen: DisplayFilter) -> None:
        self._set("filters", dict.fromkeys(names, asdict(chosen)))

    def reset(self) -> None:
        self._adopt({})

    @staticmethod
    def layouts() -> list[str]:
        return sorted(preferences.get(_LAYOUTS, {}))

    def save_layout(self, name: str) -> None:
        preferences.put(_LAYOUTS, preferences.get(_LAYOUTS, {}) | {name: self._chosen})
        self.changed.emit()

    def load_layout(self, name: str) -> None:
        self._adopt(preferences.get(_LAYOUTS, {})[name])

    def delete_layout(self, name: str) -> None:
        layouts = preferences.get(_LAYOUTS, {})
        layouts.pop(name, None)
        preferences.put(_LAYOUTS, layouts)
        self.changed.emit()

    def _in_step(self, name: str, step: Step | None = None) -> str:
        """A channel is ticked for every step; anything else for one, or lanes would pile up."""
        return name if name in self._workspace.document.channels else f"{name}@{step or self._workspace.step}"

    def _want(self, names: list[str], wanted: bool) -> None:
        for name in names:
            for key in (name, *(self._in_step(name, step) for step in STEPS)):
                self._chosen["shown"].pop(key, None)
            self._chosen["shown" if name in self._workspace.document.channels else "wanted"][name] = wanted
        self.changed.emit()

    def _adopt(self, chosen: dict[str, Any]) -> None:
        self._chosen = {
            part: chosen.get(part, {}) for part in ("shown", "wanted", "places", "half_ranges", "filters")
        }
        self._workspace.memory["lanes"] = self._chosen
        self.changed.emit()

    def _set(self, part: str, values: dict[str, Any]) -> None:
        self._chosen[part].update(values)
        self.changed.emit()
