"""Any delimited table of signals, including the exports of loggers that have no reader of their own."""

from workbench.io.readers.contract import ANY_TABLE, Contents
from workbench.io.text.layout import find_table
from workbench.io.text.reader import text_reader
from workbench.io.text.signals import read_table
from workbench.io.text.text import Text


def _read(text: Text) -> Contents:
    return read_table(text, find_table(text), "table")


READER = text_reader("table", lambda lines: True, _read, order=ANY_TABLE)
