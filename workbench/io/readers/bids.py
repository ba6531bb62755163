"""BIDS `events.tsv`: onset and duration in seconds, with `n/a` for what is unknown."""

from collections.abc import Sequence
from dataclasses import replace

from workbench.io.readers.contract import Contents
from workbench.io.text.event_header import EventHeader, find_header
from workbench.io.text.event_rows import event_rows
from workbench.io.text.events import events_of
from workbench.io.text.reader import text_reader
from workbench.io.text.text import Text


def _header(lines: Sequence[str]) -> EventHeader | None:
    def fits(header: EventHeader) -> bool:
        titles = [title.lower() for title in header.titles]
        return {"onset", "duration"} <= set(titles) and (header.delimiter == "\t" or "trial_type" in titles)

    return find_header(lines[:1], fits)


def _read(text: Text) -> Contents:
    header = _header(text.peek(1))
    assert header
    titles = [title.lower() for title in header.titles]
    parts = {part: column for part, column in header.parts.items() if part != "end"}
    named = [titles.index(title) for title in ("trial_type", "value") if title in titles]
    if named and (titles[named[0]] == "trial_type" or "label" not in parts):
        parts["label"] = named[0]
    header = replace(
        header, parts=parts | {"start": titles.index("onset"), "duration": titles.index("duration")}
    )
    rows, units = event_rows(text, header)
    timed = [row for row in rows if row.cell(header.parts["start"]) != "n/a"]
    if len(timed) < len(rows):
        text.warn(f"{len(rows) - len(timed)} rows whose onset is n/a were left out.")
    return events_of(text, header, timed, "bids-events", units=units, open_ended=True)


READER = text_reader("BIDS events", _header, _read, order=60)
