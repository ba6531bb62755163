"""Typed records, and the JSON that a session keeps them as.

Stored JSON is opaque to mypy, so it can be read only through a record, where a misspelt or retired field is
an error. It stays JSON in the document so that fields this program does not know, such as a plug-in's, last.
A field added to a record needs a default, for the sessions that were stored without it.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, NewType, Protocol, Self, TypeVar

import msgspec
import numpy as np

from workbench.model.errors import InputError

Stored = NewType("Stored", object)
_Record = TypeVar("_Record")


def stored(record: object) -> Stored:
    """Exactly as it reads back from a file: tuples are lists, and keys are text."""
    return Stored(json.loads(json.dumps(msgspec.to_builtins(record, enc_hook=_plain))))


def record_from(data: object, kind: type[_Record], what: str) -> _Record:
    try:
        return msgspec.convert(data, kind, str_keys=True)
    except msgspec.ValidationError as error:
        raise InputError(f"{what} cannot be read ({error}). Use another copy, or redo that step.") from error


def _plain(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, str):  # a subclass, such as `Advice`
        return "".join(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"{type(value).__name__} cannot be stored")


class _HasSettings(Protocol):
    @property
    def settings(self) -> Mapping[str, Stored]: ...

    def with_setting(self, key: str, value: Stored | None) -> Self: ...


_Document = TypeVar("_Document", bound=_HasSettings)


@dataclass(frozen=True)
class PutSetting:
    """The change that `Setting.put` makes."""

    key: str
    value: Stored | None  # None removes it

    def apply(self, document: _Document) -> _Document:
        return document.with_setting(self.key, self.value)

    def inverse(self, document: _HasSettings) -> "PutSetting":
        return PutSetting(self.key, document.settings.get(self.key))


@dataclass(frozen=True)
class Setting(Generic[_Record]):
    """One entry of a document's settings, and the type of its value."""

    key: str
    kind: type[_Record]

    def get(self, document: _HasSettings) -> _Record | None:
        data = document.settings.get(self.key)
        return None if data is None else record_from(data, self.kind, f"The session's setting '{self.key}'")

    def put(self, value: _Record | None) -> PutSetting:
        """None removes it."""
        return PutSetting(self.key, None if value is None else stored(value))

    def changed(self, before: _HasSettings, after: _HasSettings) -> bool:
        old, new = before.settings.get(self.key), after.settings.get(self.key)
        return old is not new and old != new
