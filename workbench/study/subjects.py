"""The sheet that says whose night each is, and in which group."""

import csv
import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from workbench.io.readers.contract import ReadOptions
from workbench.io.readers.registry import head_of
from workbench.io.spreadsheet import unguard_text
from workbench.io.text.cells import any_number, words
from workbench.io.text.dialect import DELIMITERS, is_comment, split
from workbench.io.text.reader import open_text
from workbench.io.text.text import Text
from workbench.io.text.worksheet import sheet_names, sheet_pieces
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress
from workbench.reports.content import some_names
from workbench.study.finding import Found, folded
from workbench.study.rows import NightRow

_TITLES = {
    "subject": (
        "subject",
        "subject id",
        "participant",
        "participant id",
        "patient",
        "patient id",
        "被験者",
        "患者",
    ),
    "night": ("night", "night id", "night name", "夜"),
    "group": ("group", "arm", "群"),
    "file": ("file", "file name", "filename", "folder", "recording", "ファイル"),
    "visit": ("visit",),
}
_MOST_LINES = 1_000_000


@dataclass(frozen=True)
class Entry:
    subject: str
    group: str = ""
    visit: int | None = None


def read_sheet(
    path: Path, nights: Sequence[Found], options: ReadOptions, progress: Progress = SILENT
) -> dict[str, Entry]:
    """By the night's name. The sheet may call a night by that, by its file's name, or as subject/night."""
    names = {folded(night.name): night.name for night in nights}
    entries: dict[str, Entry] = {}
    spellings: dict[tuple[str, str], str] = {}
    strangers = []
    for place, cells in _records(path, options, progress):
        key, subject, group = (
            cells.get("file") or cells.get("night", ""),
            cells["subject"],
            cells.get("group", ""),
        )
        if not (key and subject):
            raise InputError(
                f"{place}: the {'subject' if key else 'night'} is missing. Fill it in, or delete the row."
            )
        bare = re.sub(r"(\.[a-z][a-z0-9]{1,4})?(\.gz)?$", "", folded(key), count=1)
        guesses = [f"{subject}/{key}", key, bare, f"{subject}_{key}", bare.rpartition("/")[2]]
        name = next((names[folded(guess)] for guess in guesses if folded(guess) in names), None)
        if name is None:
            strangers.append(key)
            continue
        entry = Entry(subject, group, _visit(cells, place))
        if entries.setdefault(name, entry) != entry:
            raise InputError(f"{place}: night '{name}' is listed twice, with different entries. Keep one.")
        for kind, word in (("subject", subject), ("group", group)):
            if (earlier := spellings.setdefault((kind, folded(word)), word)) != word:
                raise InputError(f"{place}: '{word}' is also spelt '{earlier}'. Spell each {kind} one way.")
    if not entries:
        raise InputError(
            f"{path.name} names none of the folder's nights ({some_names(list(names.values()))}). "
            "Put those names into its night column."
        )
    if strangers:
        progress.warn(f"In {path.name} but not in the folder: {some_names(strangers)}.")
    if unlisted := [night.name for night in nights if night.name not in entries]:
        progress.warn(f"Not in {path.name}, so without a group: {some_names(unlisted)}.")
    return entries


def subjects_of(sheet: Path, paths: Sequence[Path], progress: Progress = SILENT) -> list[str]:
    """Whose each session is; empty where the sheet does not say. It may list other nights too."""
    stems = [path.stem for path in paths]
    names = [f"{path.parent.name}/{path.stem}" if stems.count(path.stem) > 1 else path.stem for path in paths]
    quiet = progress.without_warnings()
    entries = read_sheet(sheet, [Found(name=name) for name in names], ReadOptions(), quiet)
    return [entries[name].subject if name in entries else "" for name in names]


def _visit(cells: Mapping[str, str], place: str) -> int | None:
    """Beside a file column, a number in the night column counts the subject's nights."""
    number = any_number(cells.get("visit") or (cells.get("night", "") if cells.get("file") else ""))
    if number is not None and float(number).is_integer() and abs(number) < 1e6:
        return int(number)
    if cells.get("visit"):
        raise InputError(
            f"{place}: the visit '{cells['visit']}' is not a whole number. Number the visits 1, 2, 3…"
        )
    return None


def _records(path: Path, options: ReadOptions, progress: Progress) -> Iterator[tuple[str, dict[str, str]]]:
    text, (above, delimiter, columns) = _table(path, options, progress.part(0, 0))
    lines = text.take(_MOST_LINES)
    reader = csv.reader((f"{line}\n" for line in lines[above:]), delimiter=delimiter, skipinitialspace=True)
    width = len(split(lines[above - 1], delimiter))
    try:
        for row in reader:
            place = f"{text.name}, row {above + reader.line_num}"
            cells = [unguard_text(cell.strip()) for cell in row]
            if any(cells[width:]):
                raise InputError(
                    f"{place} has more cells than the header. Put quotes around text with '{delimiter}'."
                )
            record = {key: cells[index] if index < len(cells) else "" for key, index in columns.items()}
            if any("\n" in row[index] for index in columns.values() if index < len(row)):
                raise InputError(
                    f"{place}: a cell runs over several lines. Close its quote, or join the lines."
                )
            is_remark = not any(cells[1:]) and cells and is_comment(cells[0])
            if any(record.values()) and not is_remark and _columns(cells) != columns:
                yield place, record
    except csv.Error as error:
        raise InputError(
            f"{text.name}, row {above + reader.line_num}: a quote is never closed. Close it."
        ) from error


def _columns(titles: Sequence[str]) -> dict[str, int]:
    plain = [words(title) for title in titles]
    found = {key: [plain.index(word) for word in known if word in plain] for key, known in _TITLES.items()}
    return {key: places[0] for key, places in found.items() if places}


def _table(
    path: Path, options: ReadOptions, progress: Progress
) -> tuple[Text, tuple[int, str, dict[str, int]]]:
    """The file, or the first worksheet, with such a header; and that header's line, delimiter and columns."""
    if head_of(path).startswith(b"PK\x03\x04"):
        texts = [
            Text(path, options, progress, partial(sheet_pieces, path, name), name)
            for name in sheet_names(path)
        ]
    else:
        texts = [open_text(path, options, progress)]
    for text in texts:
        for (number, line), delimiter in itertools.product(enumerate(text.peek(50), 1), DELIMITERS):
            columns = _columns(split(line, delimiter))
            if "subject" in columns and columns.keys() & {"night", "file"}:
                return text, (number, delimiter, columns)
    raise InputError(
        f"{path.name} has no header that names a subject and a night. Begin it with: subject,night,group"
    )


def with_subjects(rows: Sequence[NightRow], entries: Mapping[str, Entry]) -> list[NightRow]:
    """Without an entry, a night in a nested folder belongs to that folder, and any other to nobody known.

    Visits that the sheet does not number go by date, else by the order of the sheet, else by name.
    """
    listed = {name: place for place, name in enumerate(entries)}
    placed = {row.night: entries.get(row.night) or Entry(row.night.rpartition("/")[0]) for row in rows}
    by_subject: dict[str, list[NightRow]] = defaultdict(list)
    for row in rows:
        by_subject[placed[row.night].subject].append(row)
    by_subject.pop("", None)
    for own in by_subject.values():
        if any(placed[row.night].visit is None for row in own):
            own.sort(key=lambda row: listed.get(row.night, len(listed)))
            dated = [row for row in own if row.start_time]
            if all(row.start_time for row in own if row.tm_s is not None):
                # A failed night has no date, and keeps its place among the others.
                by_date = iter(sorted(dated, key=lambda row: row.start_time))
                own[:] = [next(by_date) if row.start_time else row for row in own]
            placed |= {row.night: replace(placed[row.night], visit=visit) for visit, row in enumerate(own, 1)}
    return [
        replace(row, subject=entry.subject, group=entry.group, visit=entry.visit)
        for row in rows
        for entry in [placed[row.night]]
    ]


def by_recording(rows: Sequence[NightRow], entries: Mapping[str, Entry]) -> list[NightRow]:
    """Nights take the subject, group and visit of the recording that they were cut from.

    Without an entry, a recording in a nested folder belongs to that folder, and any other is its own subject.
    """
    firsts = {
        row.recording: NightRow(
            night=row.recording, start_time=row.start_time, tm_s=0 if row.night != row.recording else None
        )
        for row in reversed(rows)
    }
    unlisted = {name: Entry(name) for name in firsts if name not in entries and "/" not in name}
    placed = {row.night: row for row in with_subjects(list(firsts.values())[::-1], {**entries, **unlisted})}
    return [
        replace(row, subject=whole.subject, group=whole.group, visit=whole.visit)
        for row in rows
        for whole in [placed[row.recording]]
    ]
