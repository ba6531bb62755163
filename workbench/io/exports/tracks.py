"""Writes a track in the format that its file's name, or the user, asks for."""

from pathlib import Path

from workbench.io.exports.labels import exported_label
from workbench.io.spreadsheet import Row, write_csv
from workbench.model.segments import Segment
from workbench.model.track import Track

_SCRATCH_MEASUREMENTS = ("strokes", "rate_hz", "intensity")


def write_track(track: Track, path: Path) -> None:
    write_csv(path, *_table(track))


def _table(track: Track) -> tuple[list[str], list[Row]]:
    segments = list(track.segments)
    leading = _SCRATCH_MEASUREMENTS if track.topic == "scratch" else ()
    fixed = ["start_s", "end_s", "label", "confidence", "flag", *leading, "site", "status", "note"]
    others = list(dict.fromkeys(key for each in segments for key in each.measurements if key not in fixed))

    def row(segment: Segment) -> Row:
        return (
            *(round(segment.start_s, 6), round(segment.end_s, 6), exported_label(segment)),
            *(segment.confidence, segment.flag, *map(segment.measurements.get, leading)),
            *(segment.site, segment.status.value, segment.note, *map(segment.measurements.get, others)),
        )

    return [*fixed, *others], [row(segment) for segment in segments]
