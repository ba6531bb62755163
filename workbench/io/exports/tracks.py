"""Writes a track in the format that its file's name, or the user, asks for."""

import re
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from workbench.io.exports.edf import write_annotations
from workbench.io.exports.elan import write_elan
from workbench.io.exports.formats import TRACK_FORMATS, format_for
from workbench.io.exports.labels import exported_label, lanes
from workbench.io.files import replacing
from workbench.io.readers.audacity import NO_LABELS
from workbench.io.spreadsheet import Row, Sheet, write_csv, write_workbook
from workbench.model.progress import SILENT, Progress
from workbench.model.segments import SCRATCH_MEASUREMENTS, Segment
from workbench.model.track import Track

_BIDS_COLUMNS = ("onset", "duration", "trial_type")


def write_track(
    track: Track,
    path: Path,
    format: str | None = None,
    *,
    start_time: datetime | None = None,
    video: Path | None = None,
    progress: Progress = SILENT,
) -> None:
    """`start_time` is the wall clock at time 0, for EDF+. `video` is linked in an ELAN document."""
    segments = list(track.segments)
    match format_for(path, TRACK_FORMATS, format):
        case "csv":
            write_csv(path, *_table(track, segments))
        case "bids":
            header, rows = _table(track, segments)
            write_csv(path, [*_BIDS_COLUMNS, *header[3:]], map(_bids_row, rows), delimiter="\t")
        case "edf":
            write_annotations(segments, path, start_time)
        case "elan":
            write_elan(track, path, video, progress)
        case "audacity":
            lines = (f"{s.start_s:.6f}\t{s.end_s:.6f}\t{_one_line(exported_label(s))}\n" for s in segments)
            with replacing(path) as draft:
                draft.write_bytes(("".join(lines) or f"{NO_LABELS}\n").encode(errors="replace"))
        case "boris":
            _write_boris(segments, path)


def _table(track: Track, segments: list[Segment]) -> tuple[list[str], list[Row]]:
    leading = SCRATCH_MEASUREMENTS if track.topic == "scratch" else ()
    fixed = ["start_s", "end_s", "label", "confidence", "flag", *leading, "site", "status", "note"]
    measured = dict.fromkeys(key for each in segments for key in each.measurements)
    others = [key for key in measured if key not in (*fixed, *_BIDS_COLUMNS)]

    def row(segment: Segment) -> Row:
        return (
            *(round(segment.start_s, 9), round(segment.end_s, 9), exported_label(segment)),
            *(segment.confidence, segment.flag, *map(segment.measurements.get, leading)),
            *(segment.site, segment.status.value, segment.note, *map(segment.measurements.get, others)),
        )

    return [*fixed, *others], [row(segment) for segment in segments]


def _bids_row(row: Row) -> Row:
    start_s, end_s, *cells = row
    texts = [_one_line(cell) if isinstance(cell, str) else cell for cell in cells]
    return [start_s, round(end_s - start_s, 9), *("n/a" if cell in (None, "") else cell for cell in texts)]


def _write_boris(segments: list[Segment], path: Path) -> None:
    """The five columns of BORIS's 'Import observations', and a sixth that it ignores and we need."""
    header = ("time", "subject", "code", "modifier", "comment", "status")
    rows = sorted(_boris_rows(segments), key=lambda row: row[0])
    if path.suffix.lower() in (".csv", ".tsv", ".txt"):
        write_csv(path, header, rows, delimiter="," if path.suffix.lower() == ".csv" else "\t")
    else:
        write_workbook(path, [Sheet(name="events", header=header, rows=rows)])


def _boris_rows(segments: list[Segment]) -> Iterator[Row]:
    by_label: dict[str, list[Segment]] = {}
    for segment in segments:
        by_label.setdefault(exported_label(segment), []).append(segment)
    for label, alike in by_label.items():
        is_state = any(segment.duration_s for segment in alike)
        # BORIS pairs a behaviour's rows in turn, so events that touch need a modifier to tell them apart.
        for segment, lane in zip(alike, lanes(alike, clearance_s=0.001), strict=True):
            modifier = f"overlap {lane}" if lane and is_state else ""
            yield (
                round(segment.start_s, 3),
                "",
                label,
                modifier,
                segment.note,
                "START" if is_state else "POINT",
            )
            if is_state:
                yield round(segment.end_s, 3), "", label, modifier, "", "STOP"


def _one_line(text: str) -> str:
    return re.sub(r"[\t\r\n]+", " ", text)
