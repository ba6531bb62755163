"""What is given back when this user reopens a session. It is kept with the preferences, not in the file."""

from typing import TypeVar

from workbench.model.errors import InputError
from workbench.model.records import Setting, Stored, record_from, stored
from workbench.widgets.shell import preferences

_Record = TypeVar("_Record")
_KEY = "places"
_SESSIONS = 100


class Memory:
    """Typed like a session's settings: `KEY = Setting("key", Record)`, then `get(KEY)` and `put(KEY, …)`."""

    def __init__(self, session_id: str) -> None:
        self._session_id = session_id
        self._kept: dict[str, Stored] = preferences.get(_KEY, {}).get(session_id, {})

    def get(self, setting: Setting[_Record]) -> _Record | None:
        """None too for what no longer fits its record, since losing a view loses no work."""
        try:
            return record_from(self._kept[setting.key], setting.kind, setting.key)
        except (KeyError, InputError):
            return None

    def put(self, setting: Setting[_Record], value: _Record) -> None:
        self._kept[setting.key] = stored(value)

    def clear(self) -> None:
        self._kept = {}

    def save(self) -> None:
        others = [item for item in preferences.get(_KEY, {}).items() if item[0] != self._session_id]
        preferences.put(_KEY, dict([*others[-_SESSIONS:], (self._session_id, self._kept)]))
