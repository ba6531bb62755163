"""BORIS' exports: tabular (a row for each START and STOP) and aggregated (a row for each event)."""

import re
from collections.abc import Sequence
from dataclasses import replace

from workbench.io.readers.contract import Contents
from workbench.io.text.cells import number, words
from workbench.io.text.event_header import EventHeader, find_header
from workbench.io.text.event_rows import EventRow, event_rows
from workbench.io.text.events import events_of
from workbench.io.text.reader import text_reader
from workbench.io.text.text import Text

# What BORIS repeats on every row about the observation, not the event.
_BOOKKEEPING = re.compile(
    r"observation.*|description|source|media.*|total (?:length|duration)|fps.*|time offset.*|coding duration"
    r"|image.*|duration.*|comment.*|behavior type"
)


def _header(lines: Sequence[str]) -> EventHeader | None:
    def fits(header: EventHeader) -> bool:
        titles = {words(title) for title in header.titles}
        marked = (
            titles & {"behavior type", "media file path", "observation id"} or {"status", "subject"} <= titles
        )
        return "behavior" in titles and bool(marked) and bool({"start", "time"} & header.parts.keys())

    return find_header(lines, fits) if any("behavior" in line.lower() for line in lines[:200]) else None


def _read(text: Text) -> Contents:
    header = _header(text.peek())
    assert header
    columns = {words(title): column for column, title in enumerate(header.titles)}
    aggregated = "start s" in columns or ("time" not in columns and "start" in header.parts)
    # The user's own variables are columns too, and may be named anything.
    parts = {
        part: header.parts[part] for part in ("status", "flag", "site", "confidence") if part in header.parts
    }
    parts["label"] = columns["behavior"]
    if aggregated:
        parts["start"] = columns.get("start s", header.parts.get("start", 0))
        parts["end"] = columns.get("stop s", header.parts.get("end", parts["start"]))
    else:
        parts["start"] = columns.get("time", header.parts.get("time", 0))
    comments = [
        columns[title] for title in ("note", "comment", "comment start", "comment stop") if title in columns
    ]
    unwanted = frozenset(column for title, column in columns.items() if _BOOKKEEPING.fullmatch(title))
    header = replace(header, parts=parts | ({"note": comments[0]} if comments else {}), unwanted=unwanted)
    rows, observations = _one_observation(text, event_rows(text, header)[0], columns.get("observation id"))
    for row in rows:
        if len(comments) > 1 and comments[0] < len(row.cells):
            row.cells[comments[0]] = " / ".join(dict.fromkeys(filter(None, map(row.cell, comments))))
    contents = events_of(
        text, header, rows, "boris-aggregated" if aggregated else "boris-tabular", open_ended=True
    )
    media = next(
        (columns[x] for x in ("media file name", "media file path", "media file") if x in columns), None
    )
    firsts_s: dict[str, float] = {}
    for row in rows:
        name = re.split(r"[\\/]", row.cell(media))[-1]
        time_s = number(row.cell(parts["start"]).replace(",", "."))
        if name and time_s is not None:
            firsts_s[name] = min(time_s, firsts_s.get(name, time_s))
    contents.media, contents.media_firsts_s = sorted(firsts_s, key=firsts_s.__getitem__), firsts_s
    contents.parts = observations
    return contents


def _one_observation(
    text: Text, rows: list[EventRow], column: int | None
) -> tuple[list[EventRow], tuple[str, ...]]:
    names = tuple(dict.fromkeys(row.cell(column) for row in rows))
    if len(names) <= 1:
        return rows, ()
    if text.options.part not in names:
        listed = ", ".join(map(repr, names[:12]))
        raise text.question(
            f"it holds several observations: {listed}. Choose one with --part NAME.", "part", names
        )
    return [row for row in rows if row.cell(column) == text.options.part], names


READER = text_reader("BORIS export", _header, _read, order=55)
