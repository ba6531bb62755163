"""Hioki Memory HiLogger CSV: settings, then times counted from the trigger."""

import re
from collections.abc import Sequence
from dataclasses import replace

from workbench.io.readers.contract import Contents
from workbench.io.text.channels import find_channels
from workbench.io.text.dialect import Kind, split
from workbench.io.text.layout import find_table
from workbench.io.text.reader import text_reader
from workbench.io.text.signals import read_signals
from workbench.io.text.stamps import header_time
from workbench.io.text.text import Text
from workbench.io.text.time_column import find_timing

_FIRST = re.compile(r'"?(?:File name|ファイル名)"?[,;\t]', re.IGNORECASE)
_TRIGGER = re.compile(r'"?(?:Trigger Time|トリガー?時刻)"?[,;\t]', re.IGNORECASE)


def _recognises(lines: Sequence[str]) -> bool:
    return any(map(_FIRST.match, lines[:5])) and any(map(_TRIGGER.match, lines[:12]))


def _read(text: Text) -> Contents:
    table = find_table(text)
    if not table.header:
        raise text.error("the header breaks off before the channels' names. Export or copy the file again.")
    trigger = next((split(x, table.dialect.delimiter)[1:] for x in table.preamble if _TRIGGER.match(x)), [])
    started = header_time(text, " ".join(trigger[:2]), "ymd")
    if table.columns[0].kind is Kind.NUMBER and not table.columns[0].unit:
        table = table.with_column(0, unit="s")
    flags = table.titled(r"^(?:event|イベント)")
    timing = find_timing(text, table, None, flags)
    time = timing.time
    if time and not (time.stamp and (time.stamp.day or time.stamp.seconds > 60)):
        time = replace(time, epoch=started)
    channels = find_channels(text, table, {*timing.columns, *flags})
    return read_signals(text, table, "hioki-csv", channels, time, start_time=started)


READER = text_reader("Hioki CSV", _recognises, _read, usual_encoding="cp932")
