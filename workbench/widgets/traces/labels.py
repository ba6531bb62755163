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
# Labels that lie side by side in one track must differ. Places are in `Colours.labels`.
_PLACES = {
    "leg_movement": 0,
    "turnover_left": 1,
    "turnover_right": 1,
    "sit_up": 2,
    "lie_down": 2,
    "bed_exit": 3,
    "bed_entry": 3,
    "movement": 4,
    "wake": 0,
    "sleep": 1,
    "sleep_opportunity": 2,
    "non_wear": 4,
    "left": 0,
    "supine": 1,
    "right": 2,
    "prone": 3,
    "unknown": 4,
}


def defined(document: Document) -> dict[str, Look]:
    return preferences.get(LABELS.key, {}) | (LABELS.get(document) or {})


def colour_of(label: str, definitions: dict[str, Look]) -> str:
    """Blue is scratching's alone. A lab's own labels get one of the other colours by their name."""
    colours = theme.colours()
    if colour := definitions.get(label, {}).get("colour"):
        return colour
    if label in (SCRATCH, POSSIBLE_SCRATCH):
        return colours.series[0]
    others = colours.labels
    return others[_PLACES.get(label, zlib.crc32(label.encode(errors="replace"))) % len(others)]
