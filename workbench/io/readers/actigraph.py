"""ActiLife CSV, raw or in epochs. Its banner gives the rate and the order of dates."""

import re
from collections.abc import Sequence
from dataclasses import replace

from workbench.io.readers.contract import Contents
from workbench.io.text.dialect import Kind
from workbench.io.text.layout import find_table
from workbench.io.text.reader import text_reader
from workbench.io.text.signals import read_table
from workbench.io.text.stamps import header_time, parse_stamp
from workbench.io.text.text import Text

_BANNER = re.compile(r"File Created By ActiGraph", re.IGNORECASE)


def _recognises(lines: Sequence[str]) -> bool:
    return any(_BANNER.search(line[:200]) for line in lines[:5])


def _read(text: Text) -> Contents:
    banner = text.take_through(_BANNER.search, "the banner")[-1]
    header = "\n".join(text.take_through(lambda line: "-----" in line, "its closing line of dashes"))

    def setting(key: str) -> str:
        match = re.search(rf"{key}[^\d\n]*([\d:/.-]+(?: [AP]M)?)", header, re.IGNORECASE)
        return match[1] if match else ""

    if text.options.date_order is None:
        text.options = replace(
            text.options, date_order="dmy" if re.search("date format d", banner) else "mdy"
        )
    epoch = parse_stamp(setting("Epoch Period"))
    epoch_s = epoch.seconds if epoch else 0.0
    stated = re.search(r"at (\d{1,5}) ?Hz", banner)
    rate_hz = 1 / epoch_s if epoch_s else float(stated[1]) if stated else None
    table = find_table(text)
    numeric = [n for n, column in enumerate(table.columns) if column.kind is Kind.NUMBER]
    for position, index in enumerate(numeric):
        name = table.columns[index].name
        if position < 3 and not name:
            name = f"Axis{position + 1}" if epoch_s else f"Accelerometer {'XYZ'[position]}"
        in_g = not epoch_s and re.fullmatch(r"(?:accelerometer |axis ?)?[xyz123]", name.lower())
        table = table.with_column(index, name=name, unit="g" if in_g else table.columns[index].unit)
    start_time = header_time(text, f"{setting('Start Date')} {setting('Start Time')}")
    return read_table(text, table, "actigraph-csv", rate_hz=rate_hz, start_time=start_time)


READER = text_reader("ActiGraph CSV", _recognises, _read, order=40)
