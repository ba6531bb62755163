"""GENEActiv CSV: a hundred lines of settings, which name the columns, then dated rows."""

import re
from collections.abc import Sequence

from workbench.io.readers.contract import Contents
from workbench.io.text.cells import quantity, words
from workbench.io.text.dialect import Kind, kind_of, split
from workbench.io.text.reader import text_reader
from workbench.io.text.signals import read_table
from workbench.io.text.stamps import zone, zone_offset_s
from workbench.io.text.table import table_at
from workbench.io.text.text import Text

_FIRST = re.compile(r'"?Device Type *"?([,;\t]) *"?GENEActiv', re.IGNORECASE)


def _recognises(lines: Sequence[str]) -> bool:
    return any(map(_FIRST.match, lines[:5]))


def _read(text: Text) -> Contents:
    lines = text.peek(300)
    delimiter = next((match[1] for match in map(_FIRST.match, lines[:5]) if match), ",")
    rows = [[*split(line, delimiter), ""] for line in lines]
    first = next((n for n, row in enumerate(rows) if kind_of(row[0]) is Kind.STAMP), len(rows))
    titles, units, settings = ["time"], [""], {}
    for key, value, *_ in rows[:first]:
        settings[words(key)] = value
        if words(key) == "sensor type":
            titles, units = [*titles, value], [*units, ""]
        elif words(key) == "units":
            units[-1] = value
    text.take(first)
    table = table_at(text, delimiter, titles, units, verbatim=True)
    rate_hz = (quantity(settings.get("measurement frequency", "")) or (0.0, ""))[0]
    flags = table.titled("button")
    contents = read_table(
        text, table, "geneactiv-csv", flags=flags, rate_hz=rate_hz if rate_hz >= 1 else None
    )
    if contents.start_time:
        contents.start_time = contents.start_time.replace(
            tzinfo=zone(zone_offset_s(settings.get("time zone", "")))
        )
    return contents


READER = text_reader("GENEActiv CSV", _recognises, _read, order=40)
