"""Each label's colour and key. A lab's own are kept in the preferences, and travel in its sessions."""

import zlib

from workbench.model.document import Document
from workbench.model.segments import POSSIBLE_SCRATCH, SCRATCH
from workbench.widgets.shell import preferences, theme

LABELS = "labels"  # the key in both places: {label: {"colour": "#rrggbb", "key": "1"}}


def defined(document: Document) -> dict[str, dict[str, str]]:
    return preferences.get(LABELS, {}) | document.settings.get(LABELS, {})


def colour_of(label: str, definitions: dict[str, dict[str, str]]) -> str:
    series = theme.colours().series
    if colour := definitions.get(label, {}).get("colour"):
        return colour
    if label in (SCRATCH, POSSIBLE_SCRATCH):
        return series[0]
    return series[1 + zlib.crc32(label.encode(errors="replace")) % (len(series) - 1)]
