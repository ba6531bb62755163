"""MNE-Python's annotations, saved as `.csv` or `.txt`."""

from collections.abc import Sequence

from workbench.io.readers.contract import Contents
from workbench.io.text.event_header import EventHeader, find_header
from workbench.io.text.event_rows import event_rows
from workbench.io.text.events import events_of
from workbench.io.text.preamble import entry
from workbench.io.text.reader import text_reader
from workbench.io.text.stamps import header_time
from workbench.io.text.text import Text


def _header(lines: Sequence[str]) -> EventHeader | None:
    return find_header(lines[:4], lambda header: header.titles[:3] == ["onset", "duration", "description"])


def _read(text: Text) -> Contents:
    lines = text.peek(4)
    header = _header(lines)
    assert header
    settings = dict(entry(line, ",") for line in lines[: header.n_lines - 1])
    rows, units = event_rows(text, header)
    contents = events_of(text, header, rows, "mne-annotations", units=units, open_ended=True)
    # MNE calls every time UTC, but takes it unchanged from recordings that state no zone.
    origin = header_time(text, " ".join(settings.get("orig time", ())))
    if origin and origin.year > 1970:
        contents.start_time = origin.replace(tzinfo=None)
    return contents


READER = text_reader("MNE annotations", _header, _read, order=55)
