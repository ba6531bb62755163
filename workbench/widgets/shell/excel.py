"""The window's CSV for Excel, which needs a byte-order mark and this computer's own decimal mark."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QLocale

from workbench.io.spreadsheet import rewrite_for_excel

KIND = "CSV for Excel (*.csv)"


def finisher(for_excel: bool) -> Callable[[Path], None]:
    """What a job calls once it has written a file."""
    decimal_comma = QLocale.system().decimalPoint() == ","

    def finish(path: Path) -> None:
        if for_excel and path.suffix.lower() == ".csv":
            rewrite_for_excel(path, decimal_comma=decimal_comma)

    return finish
