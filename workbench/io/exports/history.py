"""A session's history as a table."""

from collections.abc import Iterable
from pathlib import Path

from workbench.io.spreadsheet import write_csv
from workbench.model.history import HistoryRow


def write_history(rows: Iterable[HistoryRow], path: Path) -> None:
    write_csv(path, HistoryRow._fields, rows)
