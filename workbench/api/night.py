"""An open session, and the analyses that a script can run on it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from workbench.analysis.declaration import analysis_named, tracks_of
from workbench.analysis.importing import inputs
from workbench.api.arguments import PROGRESS, Place, Reading, listed, options_of, profile_at
from workbench.api.editing import Edits
from workbench.api.review import Review, open_review
from workbench.io.store.session import Session
from workbench.model.errors import InputError
from workbench.model.source import Clock


class Night(Edits):
    """An open session, from `open_session` or `import_files`. Every change is on the disk at once."""

    def add_files(self, files: Place | Iterable[Place], **reading: Unpack[Reading]) -> None:
        """Add signal, video or event files, all or none. With none, `roles` still changes roles."""
        paths = [Path(file) for file in listed(files)]
        inputs.add_to_session(self._session, paths, options_of(reading), PROGRESS)

    def sync(self, *, apply: bool = False, reference: str | None = None) -> list[dict[str, Any]]:
        """Estimate each source's clock; with `apply`, store those whose evidence is good. A row for each."""
        from workbench.analysis.sync import estimate_sync

        found = estimate_sync(self._session, reference=reference, progress=PROGRESS)
        if apply:
            self._apply(found.edit)
        for row in (rows := found.rows()):
            if row["status"] not in ("good", "reference"):
                PROGRESS.warn(f"{row['name']} keeps its clock. {row['message']} Place it with set_clock().")
        return rows

    def set_clock(self, source: str, offset_s: float, drift_ppm: float = 0.0) -> None:
        """Place a file by hand: session time = `offset_s` + its own time × (1 + `drift_ppm` / 1e6)."""
        from workbench.analysis.sync import move_source

        sources = {each.name: each for each in self._session.document.sources.values()}
        if source not in sources:
            raise InputError(f"There is no source named '{source}'. The sources are: {', '.join(sources)}.")
        self._apply(move_source, sources[source], Clock(float(offset_s), float(drift_ppm)))

    def review(self, track: str | None = None, *, seed: int | None = None, restart: bool = False) -> Review:
        """Start or resume the guided review of a track, by default the result. The seed starts as 0."""
        return open_review(self._session, self._track(track), seed, restart)

    def calibrate(self, *, tap_s: float | None = None) -> dict[str, Any]:
        """Measure and store the bed's resonance and each leg's gain, and check the signals."""
        from workbench.analysis.calibration.measuring import calibrate

        found = calibrate(self._session, tap_s=tap_s, progress=PROGRESS)
        self._apply(found.edit)
        findings = [asdict(each) for each in found.check.findings]
        return (asdict(found.calibration) if found.calibration else {}) | {"findings": findings}

    def detect(
        self,
        method: str | None = None,
        *,
        channels: Sequence[str] = (),
        track: str | None = None,
        profile: Place | None = None,
        parameters: Mapping[str, Any] | None = None,
    ) -> str:
        """Find scratching, and return the new track's name. A person's work is never replaced."""
        from workbench.analysis.scratch.detection import detect

        found = detect(
            self._session,
            method=method,
            channels=listed(channels),
            track=track,
            params=parameters,
            profile=profile_at(profile),
            progress=PROGRESS,
        )
        name = found.track(self._session.document).name
        self._session.apply(found.edit(self._session.document))
        return name

    def repropose(self, track: str | None = None) -> bool:
        """Learn from a partly reviewed run, and propose the rest again. False if that gained nothing."""
        from workbench.analysis.tuning.reproposing import repropose

        found = repropose(self._session, track, PROGRESS)
        if found.gained:
            self._session.apply(found.edit(self._session.document))
        return found.gained

    def analyse(
        self,
        name: str,
        *,
        channels: Sequence[str] = (),
        track: str | None = None,
        parameters: Mapping[str, Any] | None = None,
    ) -> list[str]:
        """Run and store any analysis, by its command's name. Returns the names of the tracks that it made."""
        found = analysis_named(name).analyse(
            self._session, parameters, channels=listed(channels), track=track, progress=PROGRESS
        )
        edit = found.edit(self._session.document)
        self._session.apply(edit)
        return [each.name for each in tracks_of(edit)]

    def movements(self) -> str:
        """Find turnovers and other movements, and return the new track's name."""
        return self.analyse("movements")[0]

    def sleep(self) -> str:
        """Find sleep, wake, the sleep opportunity and non-wear, and return the new track's name."""
        return self.analyse("sleep")[0]

    def posture(self) -> str:
        """Find the lying postures, and return the new track's name."""
        return self.analyse("posture")[0]

    def vitals(self, *, channels: Sequence[str] = ()) -> dict[str, NDArray[np.float64]]:
        """Store beats, breaths and pauses. Returns the columns of rates.csv, NaN where unreliable."""
        from workbench.analysis.vitals.stored import required_rates

        self.analyse("vitals", channels=channels)
        rates = required_rates(self._session.document)
        return {
            "start_s": rates.epochs[:, 0],
            "end_s": rates.epochs[:, 1],
            "heart_bpm": rates.heart_bpm,
            "breaths_per_min": rates.breaths_per_min,
        }


def open_session(path: Place, *, read_only: bool = False) -> Night:
    """Open a session. With `read_only`, that also works while a window has it open."""
    return Night(Session.open(Path(path), read_only=read_only))


def import_files(
    files: Place | Iterable[Place], session: Place, *, force: bool = False, **reading: Unpack[Reading]
) -> Night:
    """Make a session from signal, video and event files, and open it. `force` replaces an existing one."""
    paths = [Path(file) for file in listed(files)]
    inputs.import_files(paths, Path(session), options_of(reading), force=force, progress=PROGRESS)
    return open_session(session)
