"""Finding the header of a table of events, and what each of its columns holds."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from workbench.io.spreadsheet import unguard_text
from workbench.io.text.cells import split_title, time_unit, words
from workbench.io.text.dialect import DELIMITERS, SPACES, VALUES, kind_of, split
from workbench.io.text.limits import MAX_EVENT_COLUMNS, MAX_HEADER_LINES
from workbench.io.text.preamble import uncommented
from workbench.io.text.titles import names_time

_SUBJECT = "(?:(?:scratch|scratching|bout|event|episode|segment|video|t) ?)?"
_FILLER = re.compile(
    r"time|timestamp|datetime|clock|utc|local|in|at|of|day|hh?|mm?|ss|f+|0+|frames?|時刻|時間"
)
# Each part's titles, the likeliest first.
_PARTS = {
    "start": (
        _SUBJECT + "(?:start|onset|begin)(?:s|ed|ing|ning|time)?",
        "from|t0|tmin|beginn|anfang|startzeit|von|d[ée]but|inicio|開始(?:時刻|時間|日時|秒)?",
    ),
    "end": (
        _SUBJECT + "(?:end|stop|finish)(?:s|ed|ing|time)?",
        _SUBJECT + "offset|to|until|t1|tmax|ende|endzeit|bis|fin|終了(?:時刻|時間|日時|秒)?",
    ),
    "duration": (_SUBJECT + "(?:durations?|dur)", "length|dauer|durée|duración|(?:持続|継続)時間|長さ"),
    "label": (
        "labels?|ラベル",
        "trial type|behaviou?rs?|(?:event|annotation) (?:type|name|label)",
        "annotations?|events?|activity|action|(?:sleep )?stage|行動|イベント|ereignis|verhalten",
        "description|type|class|category|code|movement|marker|text|name|種類|内容",
    ),
    "date": ("(?:start )?date|datum|日付",),
    "time": ("time|t|zeit",),
    "status": ("status",),
    "flag": ("flag",),
    "site": ("(?:body )?site|部位",),
    "confidence": ("confidence",),
    "note": ("notes?", "comments?|remarks?|bemerkung(?:en)?|備考|コメント|メモ"),
}


@dataclass(frozen=True, kw_only=True)
class EventHeader:
    delimiter: str
    titles: Sequence[str]
    parts: Mapping[str, int]  # the column of each key of _PARTS that the table has
    n_lines: int = 0  # up to and including the header
    unwanted: frozenset[int] = field(default_factory=frozenset)  # other columns become measurements


def _plain_title(title: str) -> str:
    """`Start time (s)` and `start_s` both give `start`, and `Time [ms]` gives `time`."""
    name = split_title(title)[0] if title[-1:] in ")]）" else title
    kept = [word for word in words(re.sub(r"\(.*\)", "", name)).split() if not _FILLER.fullmatch(word)]
    return " ".join(word for word in kept if not time_unit(word)) or ("time" if names_time(name) else "")


def parts_of(titles: Sequence[str]) -> dict[str, int]:
    plain = [_plain_title(title) for title in titles]
    # Seconds are better than frames, where a table has both.
    order = sorted(range(len(titles)), key=lambda n: bool(re.search("frame|sample", titles[n].lower())))
    parts: dict[str, int] = {}
    for part, patterns in _PARTS.items():
        exact = part in ("status", "flag", "site", "confidence", "note", "label")
        keys = [words(title) for title in titles] if exact else plain
        found = (n for pattern in patterns for n in order if re.fullmatch(pattern, keys[n]))
        if (column := next((n for n in found if n not in parts.values()), None)) is not None:
            parts[part] = column
    if "start" not in parts and "end" in parts and "offset" in plain[parts["end"]]:
        del parts["end"]  # an offset ends something only beside an onset
    return parts


def find_header(lines: Sequence[str], fits: Callable[[EventHeader], object]) -> EventHeader | None:
    """The first line of titles that `fits`, under any delimiter."""
    n_rows = 0
    for number, line in enumerate(lines[:MAX_HEADER_LINES], 1):
        line = uncommented(line)
        if len(line) > 8000 or not re.search(r"[^\W\d]{2}", line):
            n_rows += any(map(str.isdigit, line[:200]))
        else:
            for delimiter in [mark for mark in DELIMITERS if mark in line] or [SPACES]:
                titles = split(line, delimiter)
                if delimiter == SPACES:
                    titles = re.findall(r"\S+(?: +[\[(][^\])]*[\])])?", line.replace('"', ""))
                if len(titles) > MAX_EVENT_COLUMNS or any(kind_of(title) in VALUES for title in titles):
                    n_rows += 1
                    continue
                titles = [unguard_text(title) for title in titles]
                header = EventHeader(
                    delimiter=delimiter, titles=titles, parts=parts_of(titles), n_lines=number
                )
                # A sentence may well hold the words `start` and `end`.
                if (delimiter != SPACES or len(header.parts) > len(titles) * 0.6) and fits(header):
                    return header
        if n_rows > 100:
            break
    return None


def has_spans(header: EventHeader) -> bool:
    return "start" in header.parts and ("end" in header.parts or "duration" in header.parts)
