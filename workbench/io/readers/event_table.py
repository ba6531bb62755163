"""Any delimited table of events."""

import csv
from pathlib import Path

from workbench.io.readers.contract import Contents, Reader, ReadOptions
from workbench.model.progress import Progress
from workbench.model.segments import SCRATCH, Segment


def _read(path: Path, options: ReadOptions, progress: Progress) -> Contents:
    with path.open(newline="", encoding="utf-8-sig") as file:
        events = [
            Segment(float(row["start_s"]), float(row["end_s"]), row.get("label", SCRATCH))
            for row in csv.DictReader(file)
        ]
    return Contents(format="event-table", events=events)


READER = Reader(
    name="event-table", recognises=lambda path, head: b"start_s,end_s" in head, read=_read, order=80
)
