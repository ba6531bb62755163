"""Finding a session's heartbeats and breaths with every sensor that can feel them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from workbench.algorithms.vitals.extraction import Method, Rhythm, extract
from workbench.analysis.calibration.stored import calibrated, describe_channels
from workbench.analysis.vitals.stored import LABELS, LATEST, WAVEFORMS, Kind, LatestVitals, VitalsRun
from workbench.io.store.session import Session
from workbench.model.channel import BED_ROLES, Channel, Role
from workbench.model.document import Document
from workbench.model.edit import Change, Edit, PutSeries, PutTrack
from workbench.model.errors import InputError
from workbench.model.intervals import Spans
from workbench.model.progress import SILENT, Progress
from workbench.model.segments import Segment, Segments, new_id
from workbench.model.signal import Series
from workbench.model.track import Track
from workbench.model.track_edits import name_for_run
from workbench.model.version import __version__

REFERENCE_ROLES = (Role.ECG, Role.PPG, Role.BREATHING)
Cell = tuple[int, int]  # row and column, from 0
Sensor = tuple[Channel, ...]  # channels that are read together

_WORDS = {"beats": "heartbeat", "breaths": "breathing"}


@dataclass(frozen=True, kw_only=True)
class _Reading:
    kind: Kind
    sensor: Sensor
    rhythm: Rhythm
    method: Method
    is_reference: bool


@dataclass(frozen=True, kw_only=True)
class Vitals:
    readings: tuple[_Reading, ...]
    notes: tuple[str, ...]

    def edit(self, document: Document) -> Edit:
        run_id = new_id()
        tracks = [track for reading in self.readings for track in _tracks(document, reading, run_id)]
        names = {track.name for track in tracks}
        # An earlier run's tracks go, unless a person has worked on them.
        changes: list[Change] = [
            PutTrack(name, None)
            for name, track in document.tracks.items()
            if track.topic == "vitals" and VitalsRun.of(track).kind
            if name not in names and name_for_run(document, name) == name
        ]
        changes += [PutTrack(track.name, track) for track in tracks]
        main = {reading.kind: reading for reading in self.readings if not reading.is_reference}
        for kind in get_args(Kind)[:2]:
            changes.append(PutSeries(WAVEFORMS[kind], _waveform(main[kind]) if kind in main else None))
        changes.append(LATEST.put(LatestVitals(id=run_id, notes=self.notes)))
        return Edit("Find heartbeats and breaths", tuple(changes))


def find_vitals(
    session: Session,
    *,
    channels: Sequence[str] = (),
    method: Method = "auto",
    cells: Sequence[Cell] = (),
    progress: Progress = SILENT,
) -> Vitals:
    """The first sensor that can give a rhythm is its main one; the others serve as references."""
    if method not in get_args(Method):
        raise InputError(f"There is no method '{method}'. Choose {' or '.join(get_args(Method))}.")
    chosen, others = _sensors(session.document, channels, bool(cells))
    if method == "published" and not chosen[0][0].grid:
        chosen[0] = chosen[0][:1]  # Kurihara reads one sensor
    numbers = _cell_numbers(chosen[0][0], cells)
    sensors = chosen + others
    readings: list[_Reading] = []
    notes: list[str] = []
    for number, sensor in enumerate(sensors):
        names = ", ".join(channel.name for channel in sensor)
        used = method if number == 0 and sensor[0].role not in REFERENCE_ROLES else "auto"
        part = progress.part(number / len(sensors), (number + 1) / len(sensors), f"Reading {names}")
        rhythms = extract(
            [calibrated(session, channel.name, part) for channel in sensor],
            method=used,
            cells=numbers if number == 0 else (),
            progress=part,
        )
        for kind, rhythm in zip(get_args(Kind)[:2], rhythms, strict=True):
            if rhythm is not None:
                second = number >= len(chosen) or any(reading.kind == kind for reading in readings)
                readings.append(
                    _Reading(kind=kind, sensor=sensor, rhythm=rhythm, method=used, is_reference=second)
                )
                if not len(rhythm.times_s):
                    notes.append(f"No {_WORDS[kind]} shows in {names}.")
            elif _should_give(sensor[0].role, kind):
                rate_hz = min(channel.rate_hz for channel in sensor)
                notes.append(f"{names} is sampled at {rate_hz:g} Hz: too slow for {_too_slow_for(kind)}.")
    if all(reading.is_reference for reading in readings):
        raise InputError(" ".join([*notes, "Use a recording with a higher sampling rate."]))
    for note in notes:
        progress.warn(note)
    return Vitals(readings=tuple(readings), notes=tuple(notes))


def parse_cells(texts: Sequence[str]) -> list[Cell]:
    """Cells named as in a sheet's header, such as r4c9, apart or joined by commas."""
    cells = []
    for word in re.findall(r"[^\s,]+", " ".join(texts)):
        match = re.fullmatch(r"r([0-9]{1,6})c([0-9]{1,6})", word, re.IGNORECASE)
        if not match:
            raise InputError(f"'{word}' names no cell. Give its row and column from 0, such as r4c9.")
        cells.append((int(match[1]), int(match[2])))
    return cells


def cell_names(cells: Sequence[Sequence[int]]) -> str:
    return ", ".join(f"r{row}c{column}" for row, column in cells)


def _should_give(role: Role, kind: Kind) -> bool:
    return role not in REFERENCE_ROLES or (role is Role.BREATHING) == (kind == "breaths")


def _too_slow_for(kind: Kind) -> str:
    return "a heartbeat" if kind == "beats" else "breathing"


def _sensors(
    document: Document, names: Sequence[str], sheet_first: bool
) -> tuple[list[Sensor], list[Sensor]]:
    """The sensors to read, best first, and those that only serve as references."""
    suited = document.channels_with(*BED_ROLES, Role.MAT, *REFERENCE_ROLES)
    wanted = [document.channel(name) for name in dict.fromkeys(names)] or suited
    if not wanted:
        raise InputError(
            "Heartbeat and breathing need a bed sensor (piezo_hl, piezo_hr, piezo_fl, piezo_fr or bed), "
            f"a mat, or a ppg, ecg or breathing channel, and all are missing. {describe_channels(document)} "
            "Give one of them such a role (--role NAME=bed), or name it with --channel."
        )
    wanted.sort(key=lambda channel: list(Role).index(channel.role))
    sheets = [(channel,) for channel in wanted if channel.grid]
    under = tuple(each for each in wanted if not each.grid and each.role not in REFERENCE_ROLES)
    # One slow sensor, such as a weighing cell, must not bring the others down to its rate.
    fastest_hz = max((channel.rate_hz for channel in under), default=0.0)
    beds = [tuple(each for each in under if each.rate_hz >= min(fastest_hz, 45.0))] if under else []

    def references(channels: Sequence[Channel]) -> list[Sensor]:
        return [
            (each,) for role in REFERENCE_ROLES for each in channels if each.role is role and not each.grid
        ]

    chosen = (sheets + beds if sheet_first else beds + sheets) + references(wanted)
    return chosen, references([channel for channel in suited if channel not in wanted])


def _cell_numbers(channel: Channel, cells: Sequence[Cell]) -> list[int]:
    if not cells:
        return []
    if not channel.grid:
        raise InputError("Cells need a pressure sheet, and there is none. Read one with --grid ROWSxCOLS.")
    rows, columns = channel.grid
    for row, column in cells:
        if not (0 <= row < rows and 0 <= column < columns):
            raise InputError(
                f"{channel.name} has no cell r{row}c{column}. "
                f"Its cells run from r0c0 to r{rows - 1}c{columns - 1}."
            )
    return [row * columns + column for row, column in dict.fromkeys(cells)]


def _tracks(document: Document, reading: _Reading, run_id: int) -> Iterator[Track]:
    rhythm, lead = reading.rhythm, reading.sensor[0]
    run = VitalsRun(
        id=run_id,
        method=("matsuo" if lead.grid else "kurihara") if reading.method == "published" else "auto",
        channels=tuple(channel.name for channel in reading.sensor),
        version=__version__,
        reference=reading.is_reference,
    )

    def track(wanted: str, segments: Segments, run: VitalsRun) -> Track:
        name = f"{wanted} ({lead.name})" if reading.is_reference else wanted
        return Track(
            name=name_for_run(document, name, "vitals"),
            segments=segments,
            origin="detector",
            topic="vitals",
            source_id=lead.source_id,
            run=run.stored(),
        )

    marks = _segments(np.column_stack([rhythm.times_s] * 2), LABELS[reading.kind])
    measured = replace(
        run,
        kind=reading.kind,
        band_hz=rhythm.band_hz,
        snr_db=rhythm.snr_db,
        cells=tuple(divmod(cell, lead.grid[1]) for cell in rhythm.cells) if lead.grid else (),
        usable_s=tuple(map(tuple, document.clock(lead.source_id).to_own(rhythm.usable).round(4).tolist())),
    )
    yield track(reading.kind, marks, measured)
    if reading.kind == "breaths":
        pauses = _segments(rhythm.pauses, LABELS["pauses"])
        yield track("breathing pauses", pauses, replace(run, kind="pauses"))


def _segments(spans: Spans, label: str) -> Segments:
    """Built by column, since a night has some 30,000 beats."""
    one = Segments.of([Segment(0.0, 0.0, label)]).columns
    columns = {name: np.repeat(column, len(spans)) for name, column in one.items()}
    ids = (one["id"][0] + np.arange(len(spans))) % 2**48
    return Segments(columns | {"id": ids, "start_s": spans[:, 0], "end_s": spans[:, 1]})


def _waveform(reading: _Reading) -> Series:
    rhythm, lead = reading.rhythm, reading.sensor[0]
    return Series.of(
        WAVEFORMS[reading.kind],
        rhythm.waveform,
        rhythm.waveform_rate_hz,
        start_s=rhythm.start_s - 0.5 / rhythm.waveform_rate_hz,  # a series' value stands for a span
        unit=lead.unit if reading.method == "published" else "",
        source_id=lead.source_id,
    )
