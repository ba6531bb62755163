"""A night's report: page one for the clinician, then the evidence and the methods."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from workbench.analysis.calibration.stored import stored_check
from workbench.analysis.comparison.tracks import compare_all, other_tracks
from workbench.analysis.outcome import Scored, known_outcomes, measure_outcomes
from workbench.analysis.review.state import estimate_of
from workbench.analysis.summary.night import Share
from workbench.io.store.session import Session
from workbench.model.intervals import intersect, total_s
from workbench.model.progress import SILENT, Progress
from workbench.model.segments import Provenance, Segment, Status
from workbench.model.terms import TST_MEANING
from workbench.model.timetext import length_text
from workbench.reports.comparison.charts import bland_altman_chart, paired_durations, scatter_chart
from workbench.reports.comparison.notes import SIMULATED
from workbench.reports.comparison.tables import TITLES, comparison_table
from workbench.reports.content import (
    UNDEFINED,
    Block,
    Cell,
    Charts,
    Column,
    Facts,
    Report,
    Table,
    Text,
    Tiles,
    shortened,
)
from workbench.reports.formats.drawing import save_charts
from workbench.reports.formats.output import report_suffix, write_report
from workbench.reports.night import charts, text
from workbench.reports.night.gathering import Night, night_of

MOST_FLAGGED = 40


def write_night_report(
    session: Session,
    path: Path | None,
    *,
    track: str | None = None,
    reference: str | None = None,
    name: str | None = None,
    figures: Path | None = None,
    progress: Progress = SILENT,
) -> None:
    """Write the report as `path`, its figures into the folder `figures`, or both.

    `name` heads every page, in place of the session's. An empty `reference` leaves the agreement out.
    """
    if path:
        report_suffix(path)
    night = night_of(session, track=track, reference=reference, name=name, progress=progress.part(0, 0.7))
    report = night_report(night)
    if path:
        write_report(report, path, progress.part(0.7, 0.85 if figures else 1))
    if figures:
        save_charts(report.charts, figures, progress.part(0.85, 1))


def night_report(night: Night) -> Report:
    notices = [SIMULATED * night.document.simulated, *text.notices(night)]
    front: list[Block] = [Text(notice, "notice") for notice in notices if notice]
    front += [_headline(night), Text(TST_MEANING, "note"), Charts([charts.timeline(night)])]
    front += [Charts(parts)] if (parts := charts.breakdowns(night)) else []
    front.append(Facts(list(text.facts(night))))
    return Report(
        title="Scratching during sleep",
        subject=night.name,
        subtitle=text.subtitle(night),
        simulated=night.document.simulated,
        front=front,
        rest=[
            *_agreement(night),
            *_outcomes(night),
            Text("Methods", "heading"),
            *map(Text, text.methods(night)),
            *_details(night),
            *_channels(night),
        ],
    )


def _outcomes(night: Night) -> Iterator[Block]:
    scored = Scored(
        document=night.document, track=night.track, reference=night.reference, measured=night.measured
    )
    if known := known_outcomes(measure_outcomes(scored)):
        yield Table(
            name="outcomes",
            title="Outcomes",
            columns=[Column(title.lower(), title) for title in ("Outcome", "Value", "Definition")],
            rows=[[each.title, each.text(value), each.definition] for each, value in known],
        )


def _headline(night: Night) -> Tiles:
    summary = night.summary
    measured = (
        length_text(summary.tm_s),
        "Measured time (Tm)",
        f"of {length_text(night.document.duration_s)} in all",
    )
    if summary.tst_s is None or summary.bouts is None:
        return Tiles([(UNDEFINED, "Scratching (TST%)", "not scored"), measured])
    percent = UNDEFINED if summary.tst_percent is None else f"{summary.tst_percent:.2f} %"
    hourly = (
        f"{summary.tst_s:,.0f} s; {summary.tst_s / summary.tm_s * 3600:,.1f} s an hour"
        if summary.tm_s
        else ""
    )
    lengths = ""
    if summary.median_bout_s and summary.longest_bout_s:
        lengths = f"median {summary.median_bout_s:.1f} s, longest {summary.longest_bout_s:.1f} s"
    estimated = []
    if estimate := estimate_of(night.document, night.track):
        within = f"95 % range {estimate.low:.2f} to {estimate.high:.2f}"
        estimated = [(f"{estimate.tst_percent:.2f} %", "Estimated TST%", within)]
    return Tiles(
        [
            (percent, "Scratching (TST%)", "as the track stands" if estimate else "of the measured time"),
            *estimated,
            (
                f"{summary.tst_s / 60:.{1 if summary.tst_s >= 60 else 2}f} min",
                "Scratching time (TST)",
                hourly,
            ),
            (f"{summary.bouts:,}", "Bouts", lengths),
            measured,
        ]
    )


def _agreement(night: Night) -> Iterator[Block]:
    if night.track is None or night.reference is None:
        return
    others = [each for each in other_tracks(night.document, night.reference) if each.name != night.track.name]
    every = compare_all(night.document, night.reference, [night.track, *others], measured=night.measured)
    ours = replace(every, rows=every.rows[:1])
    paired = paired_durations(ours.rows[0], simulated=night.document.simulated)
    yield Text(f"Agreement with {night.reference.name}", "heading")
    tracks = comparison_table(every, "tracks")
    yield replace(tracks, title=tracks.title.replace(TITLES["tracks"], "By bout and by time"))
    yield Charts([bland_altman_chart(paired), scatter_chart(paired)])
    intervals = comparison_table(ours, "intervals")
    yield replace(intervals, notes=intervals.notes[-2:])


def _details(night: Night) -> Iterator[Block]:
    if night.track is None:
        return
    yield Text("Details", "heading")
    step, edges_s, parts = charts.by_hour(night)
    spans = [f"{night.clock_text(a)} to {night.clock_text(b)}" for a, b in itertools.pairwise(edges_s)]
    yield _shares(f"Scratching by {step}", "Time", list(zip(spans, parts, strict=True)))
    if sites_s := night.summary.tst_by_site_s:
        yield Table(
            name="sites",
            title="Scratching by site",
            columns=[Column("site", "Site"), Column("tst_s", "TST (s)", 1), Column("share", "Share (%)", 1)],
            rows=[[site, tst_s, tst_s / sum(sites_s.values()) * 100] for site, tst_s in sites_s.items()],
        )
    if night.stages:
        yield _shares("Scratching by sleep stage", "Stage", list(night.stages.items()))
    segments = night.track.segments
    rows = np.flatnonzero(segments.flagged)
    if len(rows):
        titles = ("Start", "Duration", "Label", "Status", "Why it is flagged", "Note")
        yield Table(
            name="flagged",
            title="Flagged segments",
            columns=[Column(title.lower(), title) for title in titles],
            rows=[
                [
                    night.clock_text(each.start_s, seconds=True),
                    length_text(each.duration_s),
                    each.label.replace("_", " "),
                    _status(each),
                    shortened(each.flag, 200),
                    shortened(each.note, 300),
                ]
                for each in segments.where(rows[:MOST_FLAGGED])
            ],
            notes=[f"The first {MOST_FLAGGED} of {len(rows):,}."] * (len(rows) > MOST_FLAGGED),
        )


def _status(segment: Segment) -> str:
    if segment.status == Status.PROPOSED:
        return "undecided"
    if segment.provenance == Provenance.ADDED and segment.status != Status.REJECTED:
        return "added by hand"
    return segment.status.value + " in bulk" * (segment.provenance == Provenance.BULK)


def _shares(title: str, heading: str, parts: list[tuple[str, Share]]) -> Table:
    return Table(
        name=heading.lower(),
        title=title,
        columns=[
            Column("part", heading),
            Column("tm_min", "Measured (min)", 1),
            Column("tst_s", "TST (s)", 1),
            Column("tst_percent", "TST%", 2),
            Column("bouts", "Bouts begun", 0),
        ],
        rows=[[name, part.tm_s / 60, part.tst_s, part.tst_percent, part.bouts] for name, part in parts],
    )


def _channels(night: Night) -> Iterator[Table]:
    document, tm_s = night.document, night.summary.tm_s
    check = stored_check(document)
    rows: list[list[Cell]] = []
    for channel in document.channels.values():
        recorded_s = total_s(intersect(document.recorded([channel]), night.measured))
        faults = "not checked"
        if check and channel.name in check.channels:
            faults = (
                ", ".join(each.fault for each in check.findings if each.channel == channel.name) or "none"
            )
        file = document.sources[channel.source_id].name
        rows.append(
            [
                channel.name,
                file,
                channel.role.value,
                faults,
                channel.rate_hz,
                recorded_s / tm_s * 100 if tm_s else None,
            ]
        )
    columns = [Column(title.lower(), title) for title in ("Channel", "File", "Role", "Faults")]
    columns += [Column("rate_hz", "Rate (Hz)", 1), Column("recorded_percent", "Recorded (% of Tm)", 1)]
    if rows:
        notes = [finding.message for finding in check.findings] if check else []
        yield Table(name="channels", title="Channels", columns=columns, rows=rows, notes=notes)
