"""Finding declarations: our own by their module's name, and other packages' by entry point."""

import importlib
import importlib.util
import pkgutil
import warnings
from collections.abc import Iterable
from types import ModuleType
from typing import Any, Protocol, TypeVar


class _Named(Protocol):
    @property
    def name(self) -> str: ...


_Declared = TypeVar("_Declared", bound=_Named)
plugin_problems: list[str] = []  # all so far, for a window that opens after they were warned of


class PluginWarning(UserWarning):
    """A plug-in is broken, and the work goes on without it."""


def declared_in(package: ModuleType, module: str, name: str) -> list[Any]:
    """The value of `name` in each subpackage's `module` that has one."""
    inside = [each.name for each in pkgutil.iter_modules(package.__path__) if each.ispkg]
    paths = [f"{package.__name__}.{each}.{module}" for each in inside]
    modules = [importlib.import_module(path) for path in paths if importlib.util.find_spec(path)]
    return [getattr(each, name) for each in modules if hasattr(each, name)]


def plugins(group: str, kind: type[_Declared], ours: Iterable[_Declared]) -> list[_Declared]:
    """What installed packages declare under an entry-point group. A broken one is warned of and left out."""
    from importlib import metadata

    taken = {each.name for each in ours}
    found = []
    for point in sorted(metadata.entry_points(group=group), key=lambda point: point.name):
        try:
            declared = point.load()
            if not isinstance(declared, kind):
                raise TypeError(f"{point.value} is not a workbench.plugin.{kind.__name__}")
            if declared.name in taken:
                raise ValueError(f"the name '{declared.name}' is taken")
        except (Exception, SystemExit) as error:
            warn_of_plugin(point.name, error)
        else:
            taken.add(declared.name)
            found.append(declared)
    return found


def warn_of_plugin(name: str, error: BaseException) -> None:
    message = f"The plug-in '{name}' is left out ({cause_of(error)}). Update or uninstall it."
    if message not in plugin_problems:
        plugin_problems.append(message)
        warnings.warn(message, PluginWarning, stacklevel=2)


def cause_of(error: BaseException) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())[:200]}".rstrip(": ")
