"""What this user's window remembers between runs. Nothing here is part of a session."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings


@cache
def _settings() -> QSettings:
    return QSettings(QSettings.Format.IniFormat, QSettings.Scope.UserScope, "scratch-workbench", "window")


def get(key: str, default: Any = None) -> Any:
    try:
        value = json.loads(str(_settings().value(key)))
    except ValueError:
        return default
    return value if default is None or isinstance(value, type(default)) else default


def put(key: str, value: Any) -> None:
    """`value` is plain JSON data."""
    _settings().setValue(key, json.dumps(value))


def folder() -> Path:
    return Path(_settings().fileName()).parent


def keep_in(path: Path) -> None:
    """Leave the user's own preferences alone from now on, as for a screenshot."""
    _settings.cache_clear()
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(path))
