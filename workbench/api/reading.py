"""What a script can read from an open session."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from workbench.analysis.comparison.tracks import Comparison, compare_tracks, reference_track
from workbench.api.arguments import PROGRESS, Place, listed
from workbench.io.store.session import Session
from workbench.model.document import free_name
from workbench.model.errors import InputError
from workbench.model.segments import SCRATCH_MEASUREMENTS, Segment
from workbench.model.track import Run, Track

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True, kw_only=True, eq=False)
class Trace:
    """Values, each with its time on the session clock."""

    time_s: NDArray[np.float64]
    values: NDArray[np.float64]  # NaN where a reading is missing; (frames, cells) for a pressure sheet
    unit: str
    rate_hz: float


class Reads:
    def __init__(self, _session: Session) -> None:
        self._session = _session
        _session.offer()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Night {self._session.path.name}: {len(self.channels)} channels, tracks {self.tracks}>"

    def close(self) -> None:
        """Fold the changes into the session file, and let other programs change it."""
        self._session.close()

    @property
    def channels(self) -> list[str]:
        return list(self._session.document.channels)

    @property
    def tracks(self) -> list[str]:
        return list(self._session.document.tracks)

    def info(self) -> dict[str, Any]:
        """What `workbench info --json` prints."""
        from workbench.analysis.info import session_info

        return session_info(self._session)

    def read(self, channel: str, start_s: float = -np.inf, end_s: float = np.inf) -> Trace:
        """The samples from `start_s` up to `end_s`; by default all of them."""
        document, stored = self._session.document, self._session.stored(channel)
        described = document.channel(channel)
        clock = document.clock(described.source_id)
        first, last = stored.timebase.nearest([clock.to_own(start_s), clock.to_own(end_s)]).tolist()
        time_s = clock.to_session(stored.timebase.times_s(np.arange(first, last + 1)))
        inside = (time_s >= start_s - 1e-9) & (time_s < end_s - 1e-9)
        values = stored.values(first, first + len(time_s))[inside]
        return Trace(time_s=time_s[inside], values=values, unit=described.unit, rate_hz=described.rate_hz)

    def segments(self, track: str | None = None) -> list[Segment]:
        """A track's segments in time order, rejected ones too; by default the result's."""
        return list(self._track(track).segments)

    def table(self, track: str | None = None) -> "pl.DataFrame":
        """A row for each segment, rejected ones too, and a column for each measurement. Null is unknown."""
        import polars as pl

        chosen = self._track(track)
        segments = chosen.segments
        texts = ("label", "status", "flag", "note", "site")
        columns = [pl.Series(name, segments.columns[name]) for name in ("start_s", "end_s")]
        columns += [pl.Series(name, segments.columns[name].tolist(), pl.String) for name in texts]
        columns += [
            pl.Series(name, segments.columns[name], nan_to_null=True) for name in ("confidence", "id")
        ]
        measured = [segment.measurements for segment in segments]
        taken = [column.name for column in columns]
        usual = SCRATCH_MEASUREMENTS if chosen.topic == "scratch" else ()
        for name in dict.fromkeys([*usual, *(name for each in measured for name in each)]):
            values = [each.get(name) for each in measured]
            kind = pl.Float64 if values.count(None) == len(values) else None
            columns.append(pl.Series(free_name(name, taken), values, kind, strict=False))
        return pl.DataFrame(columns)

    def score(self, track: str | None = None) -> Trace:
        """The detector's chance of scratching, from 0 to 1; NaN where no sensor could tell."""
        chosen = self._track(track)
        series = self._session.document.series.get(Run.of(chosen).score)
        if series is None:
            raise InputError(f"Track '{chosen.name}' has no score. Name one that the auto method made.")
        time_s = series.start_s + (np.arange(len(series.values)) + 0.5) / series.rate_hz
        return Trace(time_s=time_s, values=series.values.astype(float), unit="", rate_hz=series.rate_hz)

    def summary(self, track: str | None = None, reference: str | None = None) -> dict[str, Any]:
        """The night's row of nights.csv, by default by its result. None is unknown."""
        from workbench.study.rows import summary_of

        return summary_of(self._session, track, reference)

    def history(self) -> list[dict[str, Any]]:
        """Every change: who, when, before and after."""
        return [row._asdict() for row in self._session.history()]

    def compare(self, track: str | None = None, reference: str | None = None) -> Comparison:
        """Over the measured period; by default the session's result against its reference."""
        document = self._session.document
        return compare_tracks(document, self._track(track), reference_track(document, reference))

    def comparison_table(
        self, table: str = "tracks", *, reference: str | None = None, sensors: bool = False
    ) -> "pl.DataFrame":
        """Every other track against the reference, as `workbench compare --table` gives it."""
        import polars as pl

        from workbench.analysis.comparison.sensors import run_sensors
        from workbench.analysis.comparison.tracks import compare_all, other_tracks
        from workbench.reports.comparison.tables import TITLES, comparison_table

        if table not in TITLES:
            raise InputError(f"There is no table '{table}'. Choose from {', '.join(TITLES)}.")
        document = self._session.document
        truth = reference_track(document, reference)
        tracks = (run_sensors(self._session, PROGRESS) if sensors else []) + other_tracks(document, truth)
        if not tracks:
            raise InputError(f"There is no track to compare with '{truth.name}'. Call detect() first.")
        rows = comparison_table(compare_all(document, truth, tracks), table).records()
        return (
            pl.DataFrame(
                {key: [None if row[key] == "" else row[key] for row in rows] for key in rows[0]}, strict=False
            )
            if rows
            else pl.DataFrame()
        )

    def export(
        self,
        path: Place,
        track: str | None = None,
        *,
        anonymise: bool = False,
        format: str | None = None,
        video: str | None = None,
    ) -> None:
        """Write a track, by default the result. The suffix picks the format."""
        from workbench.analysis.exporting import export_track

        name, out = self._track(track).name, self._output(path)
        export_track(
            self._session, out, name, format=format, video=video, anonymise=anonymise, progress=PROGRESS
        )

    def export_signals(
        self, path: Place, channels: Sequence[str] = (), *, anonymise: bool = False, fill_gaps: bool = False
    ) -> None:
        """Write channels, by default all, on the session clock. The suffix picks the format."""
        from workbench.analysis.exporting import export_signals

        export_signals(
            self._session,
            self._output(path),
            listed(channels),
            anonymise=anonymise,
            fill_gaps=fill_gaps,
            progress=PROGRESS,
        )

    def report(
        self,
        path: Place,
        *,
        track: str | None = None,
        reference: str | None = None,
        name: str | None = None,
        figures: Place | None = None,
    ) -> None:
        """Write the night's report, as .pdf or .html, and its figures into a folder if one is named."""
        from workbench.reports.night.report import write_night_report

        write_night_report(
            self._session,
            self._output(path),
            track=track,
            reference=reference,
            name=name,
            figures=None if figures is None else Path(figures),
            progress=PROGRESS,
        )

    def _track(self, name: str | None) -> Track:
        document = self._session.document
        scored_here = (each for each in document.ground_truth if each.origin == "scorer")
        track = (document.result or next(scored_here, None)) if name is None else document.track(name)
        if track is None:
            raise InputError("The session has no result yet. Call detect() first, or name a track.")
        return track

    def _output(self, path: Place) -> Path:
        if Path(path).resolve() == self._session.path:
            raise InputError(f"{path} is the session itself. Choose another name.")
        return Path(path)
