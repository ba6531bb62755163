"""Hypnograms as text: one stage a line, or a table with a row for each epoch."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from workbench.io.readers import table
from workbench.io.readers.contract import Contents
from workbench.io.text.dialect import split
from workbench.io.text.reader import text_reader
from workbench.io.text.stamps import header_time
from workbench.io.text.text import Text
from workbench.model.segments import Segment, Status
from workbench.model.stages import CODE_TITLES, CODES, EPOCH_S, MOST_EPOCHS, UNSCORED, WAKE, stage_of

_MOST_PREAMBLE_LINES = 40
_FEWEST_BARE = 20  # lines of nothing but digits; fewer could be anything
_STEADY_SHARE = 0.6  # of the epochs keep the stage of the one before, which a signal's samples do not
_CODE = re.compile(r"-?\d(?:\.0+)?")
_NUMBER = re.compile(r"(\d{1,7})(?:[.,]0+)?")
_STAGE_TITLE = re.compile(r"(?:sleep)?(?:stag(?:e|es|ing)|stadium|score|scoring|state)|hypno(?:gram)?|.*段階")
_EPOCH_TITLE = re.compile(r"(?:epoche?|エポック)(?:n[or]?|num(?:ber)?|index|id)?")
_TIME_TITLE = re.compile(r"(?:start|clock|date)?(?:time|zeit|onset|start|時刻)(?:s|sec|stamp)?")


@dataclass(frozen=True)
class _Layout:
    n_lines: int = 0  # before the first epoch
    delimiter: str = "\t"
    stage: int = 0  # the columns
    epoch: int | None = None
    time: int | None = None


def _layout(lines: Sequence[str]) -> _Layout | None:
    for row, line in enumerate(lines[:_MOST_PREAMBLE_LINES]):
        if not line.strip() or line.startswith("#"):
            continue
        for delimiter in "\t;, ":
            titles = [re.sub(r"[\W_]", "", cell).casefold() for cell in split(line, delimiter)]
            stage, epoch, time = (
                next((n for n, title in enumerate(titles) if pattern.fullmatch(title)), None)
                for pattern in (_STAGE_TITLE, _EPOCH_TITLE, _TIME_TITLE)
            )
            alone = len(titles) == 1 and not re.search("[;,]", line)
            if stage is not None and (epoch is not None or alone):
                found = _Layout(row + 1, delimiter, stage, epoch, time)
                return found if _holds_stages(found, lines) else None
    bare = _Layout(next((row for row, line in enumerate(lines) if not line.startswith("#")), 0), "\0")
    return bare if _holds_stages(bare, lines) and not _may_be_signal(lines[bare.n_lines :]) else None


def _holds_stages(layout: _Layout, lines: Sequence[str]) -> bool:
    rows = [_cells(line, layout) for line in lines[layout.n_lines :][:200] if line.strip()]
    rows = [
        row
        for row in rows
        if len(row) > max(layout.stage, layout.epoch or 0) and not _is_decoration(row, layout)
    ]
    numbers = [row[layout.epoch] for row in rows] if layout.epoch is not None else []
    if not all(map(_NUMBER.fullmatch, numbers)) or len(set(numbers)) < len(numbers) - 1:
        return False  # a recording whose samples carry their epoch
    known = sum(bool(stage_of(row[layout.stage]) or _CODE.fullmatch(row[layout.stage])) for row in rows)
    return len(rows) > 1 and known >= 0.9 * len(rows) - 1 and known > len(rows) / 2


def _is_decoration(row: Sequence[str], layout: _Layout) -> bool:
    """A row of units, a rule or an empty row, in a table whose epochs are numbered."""
    return layout.epoch is not None and not any(
        re.search(r"\d", cell) or stage_of(cell) == WAKE for cell in row
    )


def _may_be_signal(lines: Sequence[str]) -> bool:
    cells = [line.strip() for line in lines if line.strip()]
    if any(map(stage_of, cells[1:])):
        return False
    steady = sum(one == other for one, other in pairwise(cells)) >= _STEADY_SHARE * len(cells)
    return not (steady and len(cells) >= _FEWEST_BARE and all(map(_CODE.fullmatch, cells[:-1])))


def _cells(line: str, layout: _Layout) -> list[str]:
    cells = [line] if layout.delimiter == "\0" else split(line, layout.delimiter)
    return [cell.strip().strip('"') for cell in cells]


def _read(text: Text) -> Contents:
    head = text.peek()
    layout = _layout(head)
    if layout is None:
        raise text.error("it begins like a hypnogram, but does not go on as one. Export it again.")
    options, digits = text.options, not any(map(stage_of, head))
    if layout.delimiter == "\0" and digits and options.rate_hz and not options.stage_codes:
        return table.READER.read_text(text)
    text.take(layout.n_lines)
    first_line, lines = text.line, text.take(MOST_EPOCHS + 1)
    if len(lines) > MOST_EPOCHS:
        raise text.error(f"a hypnogram holds at most {MOST_EPOCHS:,} epochs. For a signal, give --rate.")
    rows = {line: _cells(each, layout) for line, each in enumerate(lines, first_line) if each.strip()}
    rows = {line: row for line, row in rows.items() if not _is_decoration(row, layout)}
    widest = max(layout.stage, layout.epoch or 0, layout.time or 0)
    for line in [line for line, row in rows.items() if len(row) <= widest]:
        text.warn("a row without a stage was left out.", line)
        del rows[line]
    if not rows:
        raise text.error("it holds no epochs. Export it again.")
    numbers = _numbers(text, layout, rows)
    stages = _stages(text, {line: row[layout.stage] for line, row in rows.items()})
    contents = Contents(format="Hypnogram")
    epoch_s, first_s = EPOCH_S, 0.0
    if layout.time is not None and len(rows) > 1:
        one, other = (row[layout.time] for row in list(rows.values())[:2])
        epoch_s, first_s = _timed(text, contents, one, other, numbers[1] - numbers[0])
    elif numbers[0] > 1:
        first_s = (numbers[0] - 1) * EPOCH_S
        text.warn(f"it begins at epoch {numbers[0]}. Epoch 1 was taken for the start of the recording.")
    starts_s = (first_s + (number - numbers[0]) * epoch_s for number in numbers)
    events = zip(starts_s, stages, strict=True)
    return replace(
        contents, events=[Segment(at_s, at_s + epoch_s, it, Status.ACCEPTED) for at_s, it in events]
    )


def _numbers(text: Text, layout: _Layout, rows: dict[int, list[str]]) -> list[int]:
    if layout.epoch is None:
        return list(range(len(rows)))
    numbers: list[int] = []
    for line, row in rows.items():
        cell = row[layout.epoch]
        number = _NUMBER.fullmatch(cell)
        if not number or (numbers and int(number[1]) <= numbers[-1]):
            raise text.error(f"'{cell[:20]}' is not the number of a later epoch. Correct that row.", line)
        numbers.append(int(number[1]))
    return numbers


def _timed(text: Text, contents: Contents, one: str, other: str, n_epochs: int) -> tuple[float, float]:
    """An epoch's length and the first one's start, from the times of the first two rows."""
    try:
        first_s = float(one.replace(",", "."))
        step_s = float(other.replace(",", ".")) - first_s
    except ValueError:
        start, following = header_time(text, one), header_time(text, other)
        first_s, step_s = 0.0, (following - start).total_seconds() % 86_400 if start and following else 0.0
        contents.start_time = start
    if not (1 <= step_s / n_epochs <= 300 and abs(first_s) < 1e8):
        raise text.error(f"'{one[:30]}' and '{other[:30]}' are not the starts of epochs. Remove that column.")
    return step_s / n_epochs, first_s


def _stages(text: Text, cells: dict[int, str]) -> list[str]:
    codes = {cell: round(float(cell)) for cell in cells.values() if _CODE.fullmatch(cell)}
    by_code = _scheme(text, list(codes.values())) if codes else {}
    known = {
        cell: by_code.get(codes[cell], UNSCORED) if cell in codes else stage_of(cell)
        for cell in {*cells.values()}
    }
    for line, cell in cells.items():
        if known[cell] is None:
            text.warn(f"'{cell[:20]}' is no sleep stage, and counts as unscored.", line)
    return [known[cell] or UNSCORED for cell in cells.values()]


def _scheme(text: Text, codes: list[int]) -> dict[int, str]:
    """`codes` are in the order of their first use. Those that no scheme knows mean unscored."""
    if text.options.stage_codes:
        return CODES[text.options.stage_codes]
    codes = [code for code in codes if any(code in scheme for scheme in CODES.values())]
    # A recording begins awake.
    fitting = [name for name, it in CODES.items() if codes and {*codes} <= {*it} and it[codes[0]] == WAKE]
    if len({tuple(CODES[name][code] for code in codes) for name in fitting}) != 1:
        choices = "; ".join(f"{name} ({title})" for name, title in CODE_TITLES.items())
        raise text.question(
            f"its stages are numbers, which programs use differently. Give --stage-codes: {choices}.",
            "stage_codes",
            tuple(CODES),
        )
    text.warn(f"its numbers were read as {CODE_TITLES[fitting[0]]}. If that is wrong, give --stage-codes.")
    return CODES[fitting[0]]


READER = text_reader("a hypnogram", _layout, _read, order=75)
