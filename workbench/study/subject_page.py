"""One subject's page: their nights as the rows of one picture, and the change from baseline."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.io.text.stamps import DAY_S
from workbench.model.intervals import as_spans
from workbench.model.plural import count_text
from workbench.reports.content import NOT_VALIDATED, Block, Chart, Charts, Report, Table, Text, shortened
from workbench.reports.formats.drawing import BLUE, INK, MUTED, PAGE_WIDTH_IN, RULE, SHADE
from workbench.study import change
from workbench.study.night_tables import night_tables, notices
from workbench.study.results import Study
from workbench.study.rows import OK, NightRow
from workbench.study.strips import BIN_S, Pairs, Strip

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROWS_ON_A_PAGE = 28
_ASLEEP, _AWAKE = "#cfdcea", "#fbe0ad"


def nights_by_subject(rows: Sequence[NightRow]) -> dict[str, list[NightRow]]:
    nights: dict[str, list[NightRow]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.visit or 0):
        nights[row.subject or row.night].append(row)
    return dict(nights)


def subject_report(study: Study, name: str, rows: Sequence[NightRow]) -> Report:
    pictures, visits = subject_parts(study, name, rows)
    front: list[Block] = [*(Text(notice, "notice") for notice in notices(rows)), Charts(pictures[:1])]
    rest: list[Block] = [*(Charts([each]) for each in pictures[1:]), *night_tables(rows), Text(NOT_VALIDATED)]
    if visits:
        (front if len(visits.rows) + len(rows) <= _ROWS_ON_A_PAGE + 4 else rest).insert(len(front), visits)
    groups = ", ".join(dict.fromkeys(row.group for row in rows if row.group))
    return Report(
        title="Scratching during sleep: one subject",
        subject=name,
        subtitle=count_text(len(rows), "night") + f", in {groups}" * bool(groups),
        simulated=any(row.simulated for row in rows),
        front=front,
        rest=rest,
    )


def subject_parts(study: Study, name: str, rows: Sequence[NightRow]) -> tuple[list[Chart], Table | None]:
    """The pictures, a page's worth each, and the table of visits."""
    strips = {row.night: it.strip for row in rows if (it := study.records.get(row.night)) and it.strip}
    shifts_s, by_clock = _shifts_s(strips)
    pages = [rows[first : first + _ROWS_ON_A_PAGE] for first in range(0, len(rows), _ROWS_ON_A_PAGE)]
    pictures = [
        Chart(
            name=f"nights-{'-'.join(file_name(name).split())}-{number}",
            title=f"The nights of {shortened(name, 60)}"
            + " (simulated)" * any(row.simulated for row in page),
            caption=f"Bars are the seconds of scratching in each {BIN_S // 60} min, all on one scale.",
            size_in=(PAGE_WIDTH_IN, 1.1 + 0.2 * max(len(page), 3)),
            draw=partial(_draw, page, strips, shifts_s, by_clock),
        )
        for number, page in enumerate(pages, 1)
    ]
    visits = change.visits_of(rows, study.baseline)
    return pictures, change.by_visit(visits, whole=False) if visits else None


def file_name(subject: str) -> str:
    """A name from the subject sheet may hold anything."""
    return "".join(c if c.isalnum() or c in " -_" else "_" for c in subject).strip()[:80] or "_"


def _shifts_s(strips: Mapping[str, Strip]) -> tuple[dict[str, float], bool]:
    """What puts each night on one axis: the time of day if all know it, else the time from its start."""
    spans = {night: as_spans(strip.measured or strip.non_wear or [0, 0]) for night, strip in strips.items()}
    days_s = {night: strip.day_s for night, strip in strips.items() if strip.day_s is not None}
    if not strips or len(days_s) < len(strips):
        return {night: -own[0, 0] for night, own in spans.items()}, False
    middles_s = {night: days_s[night] + (own[0, 0] + own[-1, 1]) / 2 for night, own in spans.items()}
    # The circular mean, so that the axis is cut where this subject is awake, even if that is at night.
    usual_s = np.angle(np.exp(2j * np.pi * np.array([*middles_s.values()]) / DAY_S).sum()) / 2 / np.pi * DAY_S
    return {
        night: days_s[night] - round((middles_s[night] - usual_s) / DAY_S) * DAY_S for night in strips
    }, True


def _draw(
    rows: Sequence[NightRow],
    strips: Mapping[str, Strip],
    shifts_s: Mapping[str, float],
    by_clock: bool,
    figure: "Figure",
) -> None:
    from matplotlib.patches import Patch
    from matplotlib.ticker import MaxNLocator

    axes = figure.subplots()
    looks: dict[str, dict[str, Any]] = {
        "measured": {"facecolor": SHADE},
        "asleep": {"facecolor": _ASLEEP},
        "awake": {"facecolor": _AWAKE},
        "not worn": {"facecolor": "white", "edgecolor": RULE, "hatch": "/////"},
    }
    tallest_s = max((seconds for strip in strips.values() for _, seconds in strip.scratching), default=1)
    ends_h = [
        (s + shifts_s[night]) / 3600 for night, it in strips.items() for pair in it.measured for s in pair
    ]
    used: set[str] = set()
    for place, row in enumerate(rows):
        if strip := strips.get(row.night):
            shift_s = shifts_s[row.night]
            parts: tuple[Pairs, ...] = strip.measured, strip.asleep, strip.awake, strip.non_wear
            for (name, look), spans in zip(looks.items(), parts, strict=True):
                bars = [((start_s + shift_s) / 3600, (end_s - start_s) / 3600) for start_s, end_s in spans]
                axes.broken_barh(bars, (place - 0.4, 0.8), linewidth=0, **look)
                used |= (
                    {name} if bars and (name != "measured" or not (strip.asleep or strip.awake)) else set()
                )
            if strip.scratching and row.status == OK:
                starts_s, seconds = np.array(strip.scratching).T
                heights = -np.maximum(0.8 * seconds / tallest_s, 0.08)
                lefts_h = (starts_s + shift_s) / 3600
                axes.bar(lefts_h, heights, BIN_S / 3600, place + 0.4, align="edge", color=BLUE, linewidth=0)
        if row.status != OK:
            said = shortened(row.message.partition(":")[0], 70)
            frame = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            axes.text(
                0.5,
                place,
                said,
                transform=axes.get_yaxis_transform(),
                ha="center",
                va="center",
                size=6.5,
                color=MUTED,
                bbox=frame,
            )
        if place and row.visit != rows[place - 1].visit and row.recording:
            axes.axhline(place - 0.5, color=INK, linewidth=0.6)
    low_h, high_h = (min(ends_h), max(ends_h)) if ends_h else (0, 8)
    margin_h = 0.03 * (high_h - low_h) or 0.01
    axes.set(xlim=(low_h - margin_h, high_h + margin_h), ylim=(max(len(rows), 3) - 0.5, -0.5))
    axes.xaxis.set_major_locator(MaxNLocator(12, steps=[1, 2, 5, 10], integer=high_h - low_h > 3))
    if by_clock:
        axes.xaxis.set_major_formatter(lambda h, _: "{:02}:{:02}".format(*divmod(round(h * 60) % 1440, 60)))
    axes.set_xlabel("Time of day" if by_clock else "Hours from the start of the measured time")
    axes.set_yticks(range(len(rows)), list(map(_label, rows)), color=INK)
    side = axes.secondary_yaxis("right")
    side.set_ticks(range(len(rows)), list(map(_figure, rows)), color=INK)
    for each in (axes, side):
        each.tick_params(axis="y", length=0)
        each.spines[["left", "right"]].set_visible(False)
    keys = [Patch(label=name, linewidth=0, **look) for name, look in looks.items() if name in used]
    axes.legend(
        handles=[Patch(color=BLUE, label=f"scratching (tallest bar {tallest_s:.0f} s)"), *keys],
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=5,
        borderaxespad=0.1,
    )


def _label(row: NightRow) -> str:
    night = row.night.rpartition("/")[2] if row.recording else shortened(row.night, 18)
    return " · ".join(
        filter(None, (f"visit {row.visit}" * (row.visit is not None), night, row.start_time[5:10]))
    )


def _figure(row: NightRow) -> str:
    if isinstance(rate := row.outcomes.get("scratch_s_per_hour"), float | int):
        return f"{rate:.1f} s/h"
    return "" if row.tst_percent is None else f"{row.tst_percent:.2f} %"
