"""The public functions, imported from `workbench`. They call what the window and the commands call."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, Self, TypedDict, Unpack

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.scratch.profile import Profile
from workbench.analysis.comparison.tracks import Comparison, compare_tracks, reference_track
from workbench.analysis.importing import inputs
from workbench.analysis.importing.options import ImportOptions
from workbench.io.readers.contract import ReadOptions
from workbench.io.store.session import Session
from workbench.model.channel import role_named
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.model.segments import Segment, Segments
from workbench.model.track import Track
from workbench.model.track_edits import add_track

__all__ = ["Comparison", "Night", "Segment", "Trace", "batch", "compare", "import_files", "open_session"]

_Place = str | os.PathLike[str]
_PROGRESS = Progress(on_warning=lambda message: warnings.warn(message, stacklevel=2))


class _Reading(TypedDict, total=False):
    """As the command line's options of the same names."""

    rate_hz: float
    roles: Mapping[str, str]
    labels: Mapping[str, str]
    grid: tuple[int, int]
    date_order: Literal["dmy", "mdy"]
    time_unit: Literal["s", "ms", "us", "ns", "samples"]
    decimal: Literal[".", ","]
    encoding: str
    part: str
    simulated: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Trace:
    """Samples exactly as they were imported, each with its time on the session clock."""

    time_s: NDArray[np.float64]
    values: NDArray[np.float64]  # NaN where a reading is missing; (frames, cells) for a pressure sheet
    unit: str
    rate_hz: float


class Night:
    """An open session, from `open_session` or `import_files`. Every change is on the disk at once."""

    def __init__(self, _session: Session) -> None:
        self._session = _session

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

    def add_track(self, name: str, segments: Iterable[Segment]) -> None:
        """Store segments from elsewhere, such as a detector of your own."""
        track = Track(
            name=name, segments=Segments.of(segments), origin="imported", author=self._session.author
        )
        self._session.apply(add_track(self._session.document, track))

    def detect(
        self,
        method: Literal["auto", "shino"] | None = None,
        *,
        channels: Sequence[str] = (),
        track: str | None = None,
        profile: _Place | None = None,
        parameters: Mapping[str, Any] | None = None,
    ) -> str:
        """Find scratching, and return the new track's name. A person's work is never replaced."""
        from workbench.analysis.scratch.detection import detect

        found = detect(
            self._session,
            method=method,
            channels=_listed(channels),
            track=track,
            params=parameters,
            profile=_profile(profile),
            progress=_PROGRESS,
        )
        name = found.track(self._session.document).name
        self._session.apply(found.edit(self._session.document))
        return name

    def movements(self) -> str:
        """Find turnovers and other movements, and return the new track's name."""
        from workbench.analysis.movement.finding import find_movements

        found = find_movements(self._session, progress=_PROGRESS)
        name = found.named_track(self._session.document).name
        self._session.apply(found.edit(self._session.document))
        return name

    def vitals(self, *, channels: Sequence[str] = ()) -> dict[str, NDArray[np.float64]]:
        """Store beats, breaths and pauses. Returns the columns of rates.csv, NaN where unreliable."""
        from workbench.analysis.vitals.finding import find_vitals
        from workbench.analysis.vitals.stored import required_rates

        found = find_vitals(self._session, channels=_listed(channels), progress=_PROGRESS)
        self._session.apply(found.edit(self._session.document))
        rates = required_rates(self._session.document)
        return {
            "start_s": rates.epochs[:, 0],
            "end_s": rates.epochs[:, 1],
            "heart_bpm": rates.heart_bpm,
            "breaths_per_min": rates.breaths_per_min,
        }

    def compare(self, track: str | None = None, reference: str | None = None) -> Comparison:
        """Over the measured period; by default the session's result against its reference."""
        document = self._session.document
        return compare_tracks(document, self._track(track), reference_track(document, reference))

    def export(self, path: _Place, track: str | None = None, *, anonymise: bool = False) -> None:
        """Write a track, by default the result. The suffix picks the format."""
        from workbench.analysis.exporting import export_track

        name = self._track(track).name
        export_track(self._session, self._output(path), name, anonymise=anonymise, progress=_PROGRESS)

    def report(self, path: _Place, *, track: str | None = None, reference: str | None = None) -> None:
        """Write the night's report, as .pdf or .html."""
        from workbench.reports.night.report import write_night_report

        write_night_report(
            self._session, self._output(path), track=track, reference=reference, progress=_PROGRESS
        )

    def _track(self, name: str | None) -> Track:
        document = self._session.document
        track = document.result if name is None else document.track(name)
        if track is None:
            raise InputError("The session has no result yet. Call detect() first, or name a track.")
        return track

    def _output(self, path: _Place) -> Path:
        if Path(path).resolve() == self._session.path:
            raise InputError(f"{path} is the session itself. Choose another name.")
        return Path(path)


def open_session(path: _Place, *, read_only: bool = False) -> Night:
    """Open a session. With `read_only`, that also works while a window has it open."""
    return Night(Session.open(Path(path), read_only=read_only))


def import_files(
    files: _Place | Iterable[_Place], session: _Place, *, force: bool = False, **reading: Unpack[_Reading]
) -> Night:
    """Make a session from signal, video and event files, and open it. `force` replaces an existing one."""
    paths = [Path(file) for file in _listed(files)]
    inputs.import_files(paths, Path(session), _options(reading), force=force, progress=_PROGRESS)
    return open_session(session)


def compare(
    found: _Place, reference: _Place, *, duration_s: float, **reading: Unpack[_Reading]
) -> Comparison:
    """Compare the scratching in two event files, over a recording of `duration_s`."""
    from workbench.analysis.comparison.files import compare_files

    comparisons = compare_files(
        Path(found), Path(reference), duration_s, _options(reading), progress=_PROGRESS
    )
    return comparisons.rows[0].figures


def batch(
    folder: _Place,
    out: _Place,
    *,
    sheet: _Place | None = None,
    profile: _Place | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **reading: Unpack[_Reading],
) -> list[dict[str, Any]]:
    """Run every night in a folder, as `workbench batch` does. Returns the rows of nights.csv."""
    from workbench.study.batch import run_study

    study = run_study(
        Path(folder),
        Path(out),
        sheet=None if sheet is None else Path(sheet),
        options=_options(reading),
        profile=_profile(profile),
        jobs=jobs,
        scheduler=scheduler,
        progress=_PROGRESS,
    )
    return [row.cells() for row in study.rows]


def _listed(items: Any) -> list[Any]:
    """One name stands for a list of one, rather than for its letters."""
    return [items] if isinstance(items, str | os.PathLike) else list(items)


def _profile(place: _Place | None) -> Profile | None:
    from workbench.analysis.tuning.profiles import read_profile

    return None if place is None else read_profile(os.fspath(place))


def _options(reading: Mapping[str, Any]) -> ImportOptions:
    read = dict(reading)
    roles, labels = read.pop("roles", {}), read.pop("labels", {})
    simulated = read.pop("simulated", False)
    if not 0 < read.get("rate_hz", 1) < np.inf:
        raise InputError(f"rate_hz must be a positive number of samples per second, not {read['rate_hz']}.")
    rules = [(pattern, role_named(role)) for pattern, role in roles.items()]
    return ImportOptions(read=ReadOptions(**read), roles=rules, labels=labels, simulated=simulated)
