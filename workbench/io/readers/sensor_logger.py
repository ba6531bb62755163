"""The Sensor Logger app's CSV: Unix nanoseconds, elapsed seconds, then one sensor's axes."""

from collections.abc import Sequence

from workbench.io.readers.contract import Contents
from workbench.io.text.cells import words
from workbench.io.text.layout import find_table
from workbench.io.text.reader import text_reader
from workbench.io.text.signals import read_table
from workbench.io.text.text import Text


def _recognises(lines: Sequence[str]) -> bool:
    titles = next((words(line[:2000]) for line in lines[:10] if "seconds_elapsed" in line[:2000].lower()), "")
    # Its annotations are a table of events.
    return "time" in titles.split() and "text" not in titles.split()


def _read(text: Text) -> Contents:
    table = find_table(text)
    unix = [value for column in table.titled("^time$") for value in table.numbers(column)]
    # A spreadsheet rounds the nanoseconds to six digits, and leaves only the elapsed seconds usable.
    rounded = len(unix) > 2 and len(set(unix)) < len(unix) / 2
    flags = table.titled("^time$" if rounded else "^seconds elapsed$")
    return read_table(text, table, "sensor-logger-csv", flags=flags)


READER = text_reader("Sensor Logger CSV", _recognises, _read, order=70)
