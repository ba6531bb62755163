"""Heartbeat and breathing as a session keeps them.

Beats, breaths and pauses are tracks. Rates are not stored but read off those tracks, so they follow every
edit.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

import numpy as np

from workbench.algorithms.vitals.rates import Floats, RateAgreement, epoch_rates, epochs_of, rate_agreement
from workbench.io.files import writing
from workbench.io.spreadsheet import write_csv
from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, as_spans
from workbench.model.records import Setting
from workbench.model.track import Run, Track

Kind = Literal["beats", "breaths", "pauses"]

BREATHING_PAUSE = "breathing_pause"
LABELS: dict[Kind, str] = {"beats": "beat", "breaths": "breath", "pauses": BREATHING_PAUSE}
WAVEFORMS: dict[Kind, str] = {"beats": "heart waveform", "breaths": "breathing waveform"}  # names of series
TABLES = ("beats.csv", "breaths.csv", "rates.csv", "pauses.csv", "beats_waveform.csv", "breaths_waveform.csv")


@dataclass(frozen=True, kw_only=True)
class VitalsRun(Run):
    id: int | None = None  # shared by the tracks of one run
    kind: Kind | None = None
    reference: bool = False  # whether another sensor is the main one
    band_hz: tuple[float, float] | None = None
    snr_db: float | None = None
    cells: tuple[tuple[int, int], ...] = ()  # of a pressure sheet
    usable_s: tuple[tuple[float, float], ...] = ()  # on its source's own clock


@dataclass(frozen=True, kw_only=True)
class LatestVitals:
    id: int
    notes: tuple[str, ...] = ()  # what could not be measured, and why


LATEST = Setting("vitals", LatestVitals)


@dataclass(frozen=True, kw_only=True)
class Rates:
    epochs: Spans
    heart_bpm: Floats  # NaN where unreliable
    breaths_per_min: Floats
    pauses: Spans


def vitals_tracks(document: Document, kind: Kind) -> list[Track]:
    """The latest run's tracks of one kind: the main sensor's, then each reference sensor's."""
    latest = LATEST.get(document)
    runs = [(track, VitalsRun.of(track)) for track in document.tracks.values() if track.topic == "vitals"]
    tracks = [track for track, run in runs if latest and (run.kind, run.id) == (kind, latest.id)]
    return sorted(tracks, key=lambda track: VitalsRun.of(track).reference)


def main_track(document: Document, kind: Kind) -> Track | None:
    return next((track for track in vitals_tracks(document, kind) if not VitalsRun.of(track).reference), None)


def vitals_changed(before: Document, after: Document) -> bool:
    """Whether an edit touched anything that the rates are read from."""

    def parts(document: Document) -> list[int]:
        tracks = (track for track in document.tracks.values() if track.topic == "vitals")
        return [id(part) for part in (document.sources, *tracks)]

    return LATEST.changed(before, after) or parts(before) != parts(after)


def mark_times_s(track: Track | None) -> Floats:
    """When each beat or breath that is not rejected falls."""
    return np.empty(0) if track is None else track.segments.spans[track.segments.standing, 0]


def pause_spans(document: Document) -> Spans:
    track = main_track(document, "pauses")
    return as_spans([]) if track is None else track.segments.spans[track.segments.standing]


def track_rates(document: Document, track: Track | None) -> Floats:
    """A beat or breath track's rate in each of the session's epochs."""
    epochs = epochs_of(*document.extent_s)
    if track is None:
        return np.full(len(epochs), np.nan)
    run = VitalsRun.of(track)
    usable = document.clock(track.source_id).to_session(as_spans(run.usable_s))
    paused = run.kind == "breaths" and not run.reference
    return epoch_rates(mark_times_s(track), usable, epochs, pause_spans(document) if paused else None)


def stored_rates(document: Document) -> Rates | None:
    """The rates by the beats and breaths as they now stand; None before any were sought."""
    beats, breaths = main_track(document, "beats"), main_track(document, "breaths")
    if beats is None and breaths is None:
        return None
    return Rates(
        epochs=epochs_of(*document.extent_s),
        heart_bpm=track_rates(document, beats),
        breaths_per_min=track_rates(document, breaths),
        pauses=pause_spans(document),
    )


@dataclass(frozen=True, kw_only=True)
class SensorSummary:
    """One sensor's beats or breaths as they now stand."""

    kind: Kind
    track: str
    channels: tuple[str, ...]
    is_reference: bool
    count: int
    mean_per_min: float | None
    epochs_percent: float  # that have a rate
    band_hz: tuple[float, float] | None
    snr_db: float | None
    cells: tuple[tuple[int, int], ...]  # of a pressure sheet
    agreement: RateAgreement | None  # of the main sensor with this reference


def summarise_sensors(document: Document) -> list[SensorSummary]:
    summaries = []
    for kind in get_args(Kind)[:2]:
        main_rates = track_rates(document, main_track(document, kind))
        for track in vitals_tracks(document, kind):
            run = VitalsRun.of(track)
            rates = track_rates(document, track) if run.reference else main_rates
            known = np.isfinite(rates)
            summary = SensorSummary(
                kind=kind,
                track=track.name,
                channels=run.channels,
                is_reference=run.reference,
                count=int(track.segments.standing.sum()),
                mean_per_min=float(rates[known].mean()) if known.any() else None,
                epochs_percent=100 * float(known.mean()),
                band_hz=run.band_hz,
                snr_db=run.snr_db,
                cells=run.cells,
                agreement=rate_agreement(main_rates, rates) if run.reference else None,
            )
            summaries.append(summary)
    return summaries


def stored_notes(document: Document) -> list[str]:
    """What the latest run could not measure, and why."""
    latest = LATEST.get(document)
    return list(latest.notes) if latest else []


def required_rates(document: Document) -> Rates:
    if (rates := stored_rates(document)) is None:
        raise InputError("No heartbeats or breaths are stored yet. Find them first.")
    return rates


def write_vitals(document: Document, folder: Path, *, waveforms: bool = False) -> None:
    """Write the tables of `TABLES` into a folder, which is made if need be."""
    rates = required_rates(document)
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    for kind in get_args(Kind)[:2]:
        times_s = mark_times_s(main_track(document, kind)).round(3)
        write_csv(folder / f"{kind}.csv", ["time_s"], times_s[:, None].tolist())
    rows = np.column_stack([rates.epochs, rates.heart_bpm, rates.breaths_per_min]).round(2)
    write_csv(folder / "rates.csv", ["start_s", "end_s", "heart_bpm", "breaths_per_min"], rows.tolist())
    pauses = [(*span, BREATHING_PAUSE) for span in rates.pauses.round(2).tolist()]
    write_csv(folder / "pauses.csv", ["start_s", "end_s", "label"], pauses)
    for kind, name in WAVEFORMS.items():
        if waveforms and (series := document.series.get(name)):
            times_s = series.start_s + (np.arange(len(series.values)) + 0.5) / series.rate_hz
            lines = zip(times_s.round(3), series.values, strict=True)
            write_csv(folder / f"{kind}_waveform.csv", ["time_s", "value"], lines)
