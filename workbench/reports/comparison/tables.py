"""The tables that set tracks against a reference."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.algorithms.agreement import MIN_EPISODES, RESAMPLES, Pairing, bootstrap_intervals
from workbench.analysis.comparison.sensors import place_in_table
from workbench.analysis.comparison.tracks import Comparisons
from workbench.analysis.summary.scratching import review_state
from workbench.model.channel import Role
from workbench.model.intervals import total_s
from workbench.model.progress import SILENT, Progress
from workbench.model.track import Run
from workbench.reports.comparison import published as paper
from workbench.reports.comparison.notes import TST_ERROR_DIRECTION, constants_of, notes_on
from workbench.reports.content import Cell, Column, Table

TITLES = {
    "tracks": "Agreement with the reference",
    "rmse": "Bout durations by sensor and method",
    "tst": "Total scratching time by sensor and method",
    "edges": "Onset and offset errors",
    "intervals": "Bootstrap confidence intervals",
    "bouts": "Bout by bout",
}
FIGURES = {
    column.key: column
    for column in (
        Column("tst_s", "TST (s)", 2),
        Column("tst_percent", "TST%", 2),
        Column("reference_tst_s", "Reference TST (s)", 2, detail=True),
        Column("reference_tst_percent", "Reference TST%", 2, detail=True),
        Column("tst_error_points", "TST% error", 2),
        Column("rmse_s", "RMSE (s)", 2),
        Column("error_rate_percent", "Error rate (%)", 2),
        Column("matched", "Matched", 0),
        Column("missed", "Missed", 0),
        Column("extra", "Extra", 0),
        Column("sensitivity", "Sensitivity", 3),
        Column("precision", "Precision", 3),
        Column("f1", "F1", 3),
        Column("kappa", "Kappa", 3),
        Column("onset_error_s", "Mean onset error (s)", 2, detail=True),
        Column("offset_error_s", "Mean offset error (s)", 2, detail=True),
    )
}
_TRACK = Column("track", "Track")
_EDGE_NOTE = "Onset and offset errors are track minus reference, over matched bouts: positive is late."
_DURATION_NOTE = "The duration error is track minus reference too: positive means that the bout is too long."
_WITH_INTERVALS = (
    *("tst_error_points", "rmse_s", "sensitivity", "precision", "f1", "kappa"),
    *("onset_error_s", "offset_error_s"),
)

Body = tuple[Sequence[Column], Sequence[Sequence[Cell]], list[str]]  # columns, rows, notes of its own


def comparison_table(
    comparisons: Comparisons, name: str, *, published: bool = False, progress: Progress = SILENT
) -> Table:
    """One of `TITLES`. `published` sets the paper's figures beside ours in 'rmse' and 'tst'."""
    bodies: dict[str, Callable[[], Body]] = {
        "tracks": lambda: _tracks(comparisons),
        "rmse": lambda: _by_sensor(comparisons, ("rmse_s", "error_rate_percent"), published),
        "tst": lambda: _by_sensor(comparisons, ("tst_s", "tst_percent", "tst_error_points"), published),
        "edges": lambda: _edges(comparisons),
        "intervals": lambda: _intervals(comparisons, progress),
        "bouts": lambda: _bouts(comparisons),
    }
    columns, rows, notes = bodies[name]()
    # Over a whole night the error rate would otherwise always read 0.00.
    decimals = max(math.ceil(math.log10(max(total_s(comparisons.measured), 1))) - 1, 2)
    columns = [replace(each, decimals=decimals) if "error_rate" in each.key else each for each in columns]
    return Table(
        name=name,
        title=TITLES[name] + " (simulated)" * comparisons.document.simulated,
        columns=columns,
        rows=rows,
        notes=[*notes_on(comparisons), *notes],
        constants=constants_of(comparisons),
    )


def _tracks(comparisons: Comparisons) -> Body:
    rows = [
        [
            row.track.name,
            *(getattr(row.figures, key) for key in FIGURES),
            review_state(comparisons.document, row.track),
        ]
        for row in comparisons.rows
    ]
    return [_TRACK, *FIGURES.values(), Column("review", "Review", detail=True)], rows, []


def _by_sensor(comparisons: Comparisons, keys: Sequence[str], published: bool) -> Body:
    by_sensor: dict[str, dict[str, dict[str, Cell]]] = {}
    for compared in comparisons.rows:
        place = place_in_table(comparisons.document, compared.track)
        row = by_sensor.setdefault(place.row, {})
        row[place.method] = compared.figures.as_dict()
        for reading in paper.READINGS if published else ():
            row[f"paper {reading}"] = dict(paper.published(place.role, reading))
    found = dict.fromkeys(method for row in by_sensor.values() for method, figures in row.items() if figures)
    methods = sorted(found, key=lambda method: (method.startswith("paper"), method == "manual"))
    columns = [
        Column(f"{key}_{method.replace(' ', '_')}", method, 2, group=FIGURES[key].title)
        for key in keys
        for method in methods
    ]
    rows: list[list[Cell]] = [
        [sensor, *(row.get(method, {}).get(key, "") for key in keys for method in methods)]
        for sensor, row in by_sensor.items()
    ]
    notes = ["Manual: a track that a person scored or corrected, or that was imported."] * (
        "manual" in methods
    )
    channels = comparisons.document.channels
    axes = [
        f"{run.method} reads {', '.join(read)}"
        for run in map(Run.of, comparisons.tracks[1:])
        if (read := run.channels) and read[0] in channels
        if channels[read[0]].role in (Role.ACCEL, Role.GYRO)
        and len(comparisons.document.channels_with(channels[read[0]].role)) > 1
    ]
    notes += [f"Axes: {'; '.join(dict.fromkeys(axes))}."] * bool(axes)
    notes += [paper.NOTE] * any(method.startswith("paper") for method in methods)
    return [Column("sensor", "Sensor or track"), *columns], rows, notes


def _edges(comparisons: Comparisons) -> Body:
    def spread(errors_s: np.ndarray) -> list[Cell]:
        if not len(errors_s):
            return [None] * 4
        sd_s = float(errors_s.std(ddof=1)) if len(errors_s) > 1 else None
        return [float(errors_s.mean()), sd_s, float(np.abs(errors_s).mean()), float(np.abs(errors_s).max())]

    rows = []
    for row in comparisons.rows:
        onsets_s, offsets_s = row.pairing.edge_errors_s[row.pairing.matched].T
        rows.append([row.track.name, row.figures.matched, *spread(onsets_s), *spread(offsets_s)])
    measures = {"mean": "mean", "sd": "SD", "mean_absolute": "mean size", "largest": "largest size"}
    columns = [
        Column(f"{edge}_{key}_s", title, 2, group=f"{edge.capitalize()} error (s)")
        for edge in ("onset", "offset")
        for key, title in measures.items()
    ]
    return [_TRACK, FIGURES["matched"], *columns], rows, [_EDGE_NOTE]


def _intervals(comparisons: Comparisons, progress: Progress) -> Body:
    rows: list[list[Cell]] = []
    for done, row in enumerate(comparisons.rows):
        progress.update(done / len(comparisons.rows), "Resampling bouts")
        name, intervals = row.track.name, bootstrap_intervals(row.pairing, comparisons.epoch_s)
        rows += [
            [name, key, FIGURES[key].title, getattr(row.figures, key), *intervals.get(key, (None, None))]
            for key in _WITH_INTERVALS
        ]
    columns = [
        _TRACK,
        Column("figure", "Key", detail=True),
        Column("title", "Figure"),
        Column("estimate", "Estimate", 3),
        Column("low_95", "from", 3, group="95 % interval"),
        Column("high_95", "to", 3, group="95 % interval"),
    ]
    method = (
        f"Percentile intervals from {RESAMPLES:,} seeded resamples of episodes (a run of overlapping bouts "
        f"and the rest after it); undefined with fewer than {MIN_EPISODES} episodes. They hold for this "
        "recording, not for other people."
    )
    return columns, rows, [method, f"{TST_ERROR_DIRECTION} {_EDGE_NOTE}"]


@dataclass(frozen=True)
class BoutRow:
    """A reference bout and its partner; a missed or an extra bout lacks one of the two."""

    reference: tuple[float, float, float] | None  # start, end and measured duration, in seconds
    found: tuple[float, float, float] | None

    @property
    def span(self) -> tuple[float, float]:
        bouts = [bout for bout in (self.reference, self.found) if bout]
        return min(bout[0] for bout in bouts), max(bout[1] for bout in bouts)


def bout_rows(pairing: Pairing) -> list[BoutRow]:
    """In time order."""
    ours, theirs = (
        [tuple(row) for row in np.column_stack([bouts.spans, bouts.durations_s]).tolist()]
        for bouts in (pairing.found, pairing.reference)
    )
    partners = zip(theirs, pairing.partner.tolist(), strict=True)
    rows = [BoutRow(bout, ours[partner] if partner >= 0 else None) for bout, partner in partners]
    rows += [BoutRow(None, ours[row]) for row in np.flatnonzero(pairing.extra)]
    return sorted(rows, key=lambda row: row.reference or row.found or ())


def _bouts(comparisons: Comparisons) -> Body:
    def cells(row: BoutRow) -> Iterator[Cell]:
        yield "extra" if not row.reference else "missed" if not row.found else "matched"
        for bout in (row.reference, row.found):
            yield from bout or ("", "", "")
        if row.reference and row.found:
            yield from (ours - theirs for ours, theirs in zip(row.found, row.reference, strict=True))
        else:
            yield from ("", "", -row.reference[2] if row.reference else "")

    rows = [
        [compared.track.name, *cells(row)]
        for compared in comparisons.rows
        for row in bout_rows(compared.pairing)
    ]
    columns = [replace(_TRACK, detail=len(comparisons.rows) == 1), Column("outcome", "Outcome")]
    for prefix, group in (("reference_", "Reference (s)"), ("", "Track (s)")):
        columns += [Column(f"{prefix}{key}_s", key, 2, group) for key in ("start", "end", "duration")]
    columns += [Column(f"{key}_error_s", key, 2, "Error (s)") for key in ("onset", "offset", "duration")]
    whose = [f"Track: {comparisons.rows[0].track.name}."] if len(comparisons.rows) == 1 else []
    return columns, rows, [*whose, _EDGE_NOTE, _DURATION_NOTE]
