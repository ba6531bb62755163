"""The history as people read it.

A setting is kept in the history as JSON, exact and fit for programs. It is put into words only when shown,
so that older sessions read as well as new ones.
"""

import json
from collections.abc import Callable, Iterator

from workbench.model.blind import BLIND, Blind
from workbench.model.document import REFERENCE, RESULT
from workbench.model.errors import InputError
from workbench.model.guided import ANSWERS_KEY, PLAN_KEY, Answers
from workbench.model.history import CUT_SHORT, HistoryRow
from workbench.model.period import PERIOD, Period
from workbench.model.plural import count_text
from workbench.model.records import record_from
from workbench.model.timetext import elapsed_text

_UNITS = {"_s": " s", "_hz": " Hz", "_ppm": " ppm", "_percent": " %", "_kg": " kg"}
_LONGEST_LIST = 4
_TITLES = {PERIOD.key: "measured period", "sync": "evidence for the sync"}


def in_words(row: HistoryRow) -> HistoryRow:
    """A row about a track, a segment or a file is in words already."""
    if row.segment_id is not None or not all(map(_is_setting, (row.before, row.after))):
        return row
    kind, colon, track = row.subject.partition(":")
    say = _WORDINGS.get(kind + colon, _any_value)
    subject = f"guided review of {track}" if track else _TITLES.get(kind, kind.replace("_", " "))
    unset = "by default" if kind in (RESULT.key, REFERENCE.key) else ""
    before, after = (_said(text, say) if text else unset for text in (row.before, row.after))
    return row._replace(subject=subject, before=before, after=after)


def _is_setting(text: str) -> bool:
    return not text or text[0] in '{["' or text in ("true", "false")


def _said(text: str, say: Callable[[object], str]) -> str:
    if text.endswith(CUT_SHORT):
        return say(None) if say is _plan else "a record too long to show"
    try:
        return say(json.loads(text))
    except (ValueError, InputError):
        return text


def _span(span_s: tuple[float, float]) -> str:
    return " to ".join(elapsed_text(at_s, 1) for at_s in span_s)


def _period(value: object) -> str:
    period = record_from(value, Period, "The period")
    marks = {"lights-off": period.lights_off_s, "lights-on": period.lights_on_s}
    parts = [f"{name} at {elapsed_text(at_s, 1)}" for name, at_s in marks.items() if at_s is not None]
    parts += [f"without {_span(span_s)}" for span_s in period.excluded_s]
    return "; ".join(parts + ["only time in bed"] * period.in_bed_only) or "the whole recording"


def _blind(value: object) -> str:
    blind = record_from(value, Blind, "Blind scoring")
    return f"scoring '{blind.track}' blind" + ", with the traces hidden" * blind.hide_traces


def _plan(value: object) -> str:
    return "a random sample of the night"


def _answers(value: object) -> str:
    answers = record_from(value, Answers, "The guided review")
    watched, unclear = (
        sum(stop - first for first, stop in runs) for runs in (answers.watched, answers.unclear)
    )
    parts = (
        f"{count_text(watched, 'item')} answered",
        unclear and f"{unclear} unclear",
        answers.latest_s and f"the last at {_span(answers.latest_s)}",
        f"aiming for ±{answers.precision_percent:g} %",
    )
    return "; ".join(part for part in parts if part)


def _any_value(value: object) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{value:.6g}"
        case dict():
            return "; ".join(_fields(value)) or "none"
        case list() if len(value) > _LONGEST_LIST or any(isinstance(each, list | dict) for each in value):
            return count_text(len(value), "value")
        case list():
            return ", ".join(map(_any_value, value)) or "none"
    return "none" if value in (None, "") else str(value)


def _fields(record: dict[str, object]) -> Iterator[str]:
    for key, value in record.items():
        if value in (None, "", [], {}):
            continue
        suffix = next((each for each in _UNITS if key.endswith(each) and isinstance(value, int | float)), "")
        text = f"({', '.join(_fields(value))})" if isinstance(value, dict) else _any_value(value)
        yield f"{key.removesuffix(suffix).replace('_', ' ')} {text}{_UNITS.get(suffix, '')}"


_WORDINGS: dict[str, Callable[[object], str]] = {
    PERIOD.key: _period,
    BLIND.key: _blind,
    PLAN_KEY: _plan,
    ANSWERS_KEY: _answers,
}
