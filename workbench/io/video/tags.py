"""The creation time that a video file states, and which end of the clip it is likely to mark."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

_NEVER_SET_BEFORE = 1991  # a camera whose clock was never set writes 1904 or 1970


@dataclass(frozen=True)
class Creation:
    moment: datetime
    marks: Literal["start", "end", "unknown"] = "unknown"


def creation_in(metadata: Mapping[str, str]) -> Creation | None:
    tags = {key.lower(): value for key, value in metadata.items()}
    if moment := _moment(tags.get("com.apple.quicktime.creationdate", "")):
        return Creation(moment, "start")
    if moment := _moment(tags.get("creation_time", "")):
        # Android writes the header, and its time, when it closes the file.
        return Creation(moment, "end" if any(key.startswith("com.android.") for key in tags) else "unknown")
    return None


def _moment(text: str) -> datetime | None:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    return moment if _NEVER_SET_BEFORE <= moment.year < 2200 else None
