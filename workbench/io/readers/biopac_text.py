"""AcqKnowledge's text export: the pace, then each channel's name and unit on lines of their own."""

import re
from collections.abc import Sequence

from workbench.io.readers.contract import Contents
from workbench.io.text.cells import period_s
from workbench.io.text.channels import find_channels
from workbench.io.text.dialect import split
from workbench.io.text.reader import text_reader
from workbench.io.text.signals import read_signals
from workbench.io.text.table import table_at
from workbench.io.text.text import Text

_OPENING = re.compile(r"(\S+ m?sec)/sample[\t,; ]*\n([1-9]\d{0,2}) channels?[\t,; ]*")


def _opening(lines: Sequence[str]) -> re.Match[str] | None:
    return _OPENING.fullmatch("\n".join(lines[1:3]))


def _read(text: Text) -> Contents:
    opening = _opening(text.take(3))
    step_s = opening and period_s(opening[1])
    if not (opening and step_s):
        raise text.error("it gives no length of time for a sample. Export the file again.", 2)
    n_channels = int(opening[2])
    described = [line.rstrip("\t,; ") for line in text.take(2 * n_channels)]
    sockets = text.take_through(lambda line: "CH" in line, "the row of CH1, CH2, …")[-1]
    delimiter = next((mark for mark in "\t;," if mark in sockets), "\t")
    # Its time column has too few digits for a night, so the stated pace serves.
    lead = int(not sockets.startswith("CH"))
    cells = split((text.peek(1) or [""])[0], delimiter)
    counts = cells[lead : lead + n_channels]
    if all(map(str.isdigit, counts)) and not any(cells[:lead]):
        text.take(1)
        if counts and min(map(int, counts)) < 0.99 * max(map(int, counts)):
            text.warn("its channels differ in length, and were all read at one rate. Import the .acq file.")
    titles, units = [""] * lead + described[::2], [""] * lead + described[1::2]
    table = table_at(text, delimiter, titles, units, verbatim=True)
    channels = find_channels(text, table, range(lead))
    return read_signals(text, table, "biopac-text", channels, rate_hz=float(f"{1 / step_s:.12g}"))


READER = text_reader("AcqKnowledge text", _opening, _read, order=40, usual_encoding="cp1252")
