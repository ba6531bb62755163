"""Which of a table's columns are channels, and which are the cells of a pressure sheet."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from workbench.io.readers.contract import ChannelHeader
from workbench.io.spreadsheet import unguard_text
from workbench.io.text.cells import is_missing, shown
from workbench.io.text.dialect import Kind, kind_of
from workbench.io.text.limits import MAX_CHANNELS, MAX_SHEET_CELLS
from workbench.io.text.table import Table
from workbench.io.text.text import Text
from workbench.io.text.titles import names_alarm, names_remark, names_sensor
from workbench.model.channel import Role

_GRID_CELL = re.compile(r"(.*?)[ _]?r(?:ow)?[ _]?(\d{1,4})[ _]?c(?:ol)?[ _]?(\d{1,4})", re.IGNORECASE)
_SMALLEST_SHEET = 16


@dataclass(frozen=True)
class ChannelColumns:
    header: ChannelHeader
    columns: tuple[int, ...]  # one, or a sheet's cells row by row
    slower: bool = False  # it has a reading only in every few rows, so an empty cell is no sample
    time_column: int | None = None  # its own, in the unit of the table's first


def find_channels(text: Text, table: Table, taken: Collection[int] = ()) -> list[ChannelColumns]:
    """Every column of numbers but those `taken`."""
    readings = [n for n in range(len(table.columns)) if n not in taken and _holds_readings(text, table, n)]
    if not readings:
        raise text.error("it has no column of readings. Export the recording from its own program as CSV.")
    channels = _stated_sheet(text, table, readings) or _titled_sheet(table, readings)
    if channels:
        in_sheet = set(channels[0].columns)
        readings = [column for column in readings if column not in in_sheet]
    if len(readings) > MAX_CHANNELS:
        raise text.question(
            f"it has {len(readings):,} columns, over the limit of {MAX_CHANNELS} channels. "
            "If each row is one frame of a pressure sheet, give its shape with --grid ROWSxCOLS.",
            "grid",
        )
    for index in readings:
        column = table.columns[index]
        unnamed = text.path.name.split(".")[0] if len(readings) == 1 else ""
        header = ChannelHeader(name=unguard_text(column.name) or unnamed, unit=column.unit)
        channels.append(ChannelColumns(header, (index,), _is_slower(column.cells, table.whole)))
    return channels


def _is_slower(cells: Sequence[str], whole: bool) -> bool:
    filled = [row for row, cell in enumerate(cells) if not is_missing(cell)]
    steps = {after - before for before, after in pairwise(filled)}
    if not filled or len(filled) >= len(cells) * 0.6 or 1 in steps:
        return False
    # A mark such as NaN is a missing reading, unless the readings between the marks keep a strict pace.
    if all(cells):
        return len(filled) > 2 and len(steps) == 1
    return len(filled) > 2 or not whole


def _holds_readings(text: Text, table: Table, index: int) -> bool:
    column = table.columns[index]
    # A label on every row is somebody's scoring, and is not left out unsaid.
    remark = names_remark(column.name) and column.kind is not Kind.NUMBER and not all(column.cells)
    if remark or names_alarm(column.name):
        return False
    title = shown(column.name) if column.name else index + 1
    if names_sensor(column.name) and _takes_turns(column.cells):
        raise text.error(
            f"its rows belong to several sensors in turn, by the column {title}. "
            "Give each sensor its own columns, or its own file.",
            text.line,
        )
    if column.kind is Kind.TEXT:
        example = next(cell for cell in column.cells if kind_of(cell) is Kind.TEXT)
        text.warn(f"the column {title} holds text such as {shown(example)}, and was left out.")
    elif column.kind is Kind.MISSING and not any(column.cells):
        if column.name and table.whole:
            text.warn(f"the column {title} is empty, and was left out.")
        return bool(column.name) and not table.whole
    return column.kind in (Kind.NUMBER, Kind.MISSING)


def _takes_turns(cells: Sequence[str]) -> bool:
    """Whether a few names or numbers keep following one another."""
    runs = [cell for cell, _ in groupby(cells)]
    if any(kind_of(cell) is Kind.TEXT for cell in runs):
        return len(runs) >= 3 * len(set(runs))
    # Readings may repeat too, but not in a fixed round of small whole numbers.
    round_ = len(set(runs))
    in_turn = all(map(str.isdigit, runs)) and list(cells[round_:]) == list(cells[:-round_])
    return in_turn and len(runs) >= 3 * round_


def _stated_sheet(text: Text, table: Table, readings: list[int]) -> list[ChannelColumns]:
    grid = text.options.grid
    if grid is None or _titled_sheet(table, readings):
        return []
    cells = grid[0] * grid[1]
    if cells != len(readings) and len(readings) < _SMALLEST_SHEET < cells and table.columns[readings[0]].name:
        # One --grid serves all the files of a night.
        text.warn(f"its {len(readings)} named columns were read as channels, not as a pressure sheet.")
        return []
    if cells != len(readings) or cells > MAX_SHEET_CELLS:
        raise text.question(
            f"its rows hold {len(readings):,} readings, but --grid {grid[0]}x{grid[1]} needs {cells:,}.",
            "grid",
        )
    return [_sheet("", table.columns[readings[0]].unit, grid, readings)]


def _titled_sheet(table: Table, readings: list[int]) -> list[ChannelColumns]:
    """Columns named r0c0, r0c1, … in any order."""
    matches = {n: match for n in readings if (match := _GRID_CELL.fullmatch(table.columns[n].name))}
    places = {(int(match[2]), int(match[3])): n for n, match in matches.items()}
    grid = (len({row for row, _ in places}), len({column for _, column in places}))
    if len(places) < 4 or not len(places) == len(matches) == grid[0] * grid[1]:
        return []
    columns = [places[place] for place in sorted(places)]
    return [_sheet(matches[columns[0]][1], table.columns[columns[0]].unit, grid, columns)]


def _sheet(name: str, unit: str, grid: tuple[int, int], columns: list[int]) -> ChannelColumns:
    return ChannelColumns(
        ChannelHeader(name=name or "mat", unit=unit, role=Role.MAT, grid=grid), tuple(columns)
    )
