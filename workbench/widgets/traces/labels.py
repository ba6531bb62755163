"""Each label's colour and key. A lab's own are kept in the preferences, and travel in its sessions."""

import zlib
from typing import TypedDict

from workbench.model.document import Document
from workbench.model.records import Setting
from workbench.model.segments import POSSIBLE_SCRATCH, SCRATCH
from workbench.widgets.shell import preferences, theme


class Look(TypedDict, total=False):
    colour: str  # as #rrggbb
    key: str


LABELS = Setting("labels", dict[str, Look])  # the preferences use the same key


def defined(document: Document) -> dict[str, Look]:
    return preferences.get(LABELS.key, {}) | (LABELS.get(document) or {})


def colour_of(label: str, definitions: dict[str, Look]) -> str:
    series = theme.colours().series
    if colour := definitions.get(label, {}).get("colour"):
        return colour
    if label in (SCRATCH, POSSIBLE_SCRATCH):
        return series[0]
    return series[1 + zlib.crc32(label.encode(errors="replace")) % (len(series) - 1)]
