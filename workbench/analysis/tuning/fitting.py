"""Fitting a profile. Each part is scored by what was fitted without it; the profile is fitted on all."""

import contextlib
import functools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from workbench.algorithms.scratch.profile import FittedNetwork, Profile, check_profile_name
from workbench.analysis.comparison.tracks import Comparison, compare_spans
from workbench.analysis.scratch.auto import AUTO
from workbench.analysis.scratch.detection import settle
from workbench.analysis.scratch.detector import Detector, Recording
from workbench.analysis.scratch.detectors import DEFAULT, detector_named
from workbench.analysis.scratch.shino import SHINO
from workbench.analysis.tuning.networks import Refitter, common_sensors
from workbench.analysis.tuning.search import CoordinateSearch, ShinoSearch, f1
from workbench.analysis.tuning.truth import LeftOutBy, Part, TrainingNight, parts_of, training_night
from workbench.io.store.session import Session
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, intersect, total_s
from workbench.model.progress import SILENT, Progress
from workbench.model.version import __version__

MIN_GAIN = 0.005  # in F1; less than this is within what one bout more or less would do
_MOST_REFITS = 3  # to test a refit; with more folds than this, several are left out together


@dataclass(frozen=True)
class LeftOut:
    """Agreement with the truth in a part, by the defaults and by what was fitted without that part."""

    name: str
    default: Comparison
    tuned: Comparison


@dataclass(frozen=True, kw_only=True, eq=False)
class Tuning:
    profile: Profile  # holds the defaults unless `gained`
    best: Any  # on all the parts, whether or not it gained
    parts: Sequence[LeftOut]
    overall: LeftOut
    gained: bool
    left_out_by: LeftOutBy
    refit_f1: float | None  # left out, with the network refitted; None if that was not tried
    by_decisions: bool
    simulated: bool
    truths: Sequence[tuple[str, str]]  # each night, and the track that it taught by
    tried: Mapping[Any, float]  # F1 on all the parts, so not left out, for each set of settings


@dataclass(frozen=True, eq=False)
class _Trial:
    """One way of fitting, tested on every fold."""

    search: CoordinateSearch | ShinoSearch
    best: Any  # on all the parts
    found: Sequence[Spans]  # for each part, by what was fitted without its fold


def tune(
    sessions: Sequence[Session],
    name: str,
    *,
    method: str = DEFAULT,
    channels: Sequence[str] = (),
    reference: str | None = None,
    subjects: Sequence[str] = (),
    refit: bool = True,
    start: Profile | None = None,
    progress: Progress = SILENT,
) -> Tuning:
    """Fit a profile to each session's reference track or, without one, to a scorer's decisions.

    `subjects` says whose night each session is. Without `refit`, `auto`'s network stays as it is.
    A profile to `start` from takes the defaults' place.
    """
    check_profile_name(name)
    detector = detector_named(method)
    if not detector.roles:
        raise InputError(f"Method {method} reads video, and only detectors that read signals can be tuned.")
    if not sessions:
        raise InputError("There is no night to learn from. Add a scored session.")
    nights = _nights(sessions, method, channels, reference, subjects)
    parts, left_out_by = parts_of(nights)
    sensors = common_sensors(nights) if refit and detector is AUTO else None
    if refit and detector is AUTO and sensors is None:
        progress.warn("Some nights have bed sensors and others only worn ones, so no network is refitted.")
    first = progress.part(0, 0.2 if sensors else 1)
    default, network = settle(method, profile=start)[1], start.network if start else None
    search: CoordinateSearch | ShinoSearch
    if detector is SHINO:  # its parameters act together, and the paper's sweep is wanted as a figure
        signals = {night: night.session.signal(night.channels[0]) for night in nights}
        search = ShinoSearch(parts, signals, first.part(0, 0.8))
    else:
        search = _search(detector, default, dict.fromkeys(parts, network), first.part(0, 0.8))
    chosen = _tested(search, parts, first.part(0.8, 1))
    defaults = [search.spans(part, search.default, first.part(1, 1).without_warnings()) for part in parts]

    def f1_of(found: Sequence[Spans]) -> float:
        return _compared(parts, found).f1 or 0.0

    refit_f1, before = None, chosen
    to_beat = max(f1_of(defaults), f1_of(chosen.found)) + MIN_GAIN
    if sensors and to_beat < 1 - MIN_GAIN:
        refitter = Refitter(nights, sensors, network, progress.part(0.2, 0.3))
        networks = _fold_networks(refitter, parts, progress.part(0.3, 0.7, "Refitting the network"))
        refitted = _tested(
            _search(detector, default, networks, progress.part(0.7, 0.8).without_warnings()),
            parts,
            progress.part(0.8, 0.85),
        )
        if (refit_f1 := f1_of(refitted.found)) >= to_beat:
            chosen, network = refitted, refitter.fit(parts, progress.part(0.85, 1, "Refitting on everything"))
    gained = chosen is not before or (
        chosen.best != search.default and f1_of(chosen.found) - f1_of(defaults) >= MIN_GAIN
    )
    simulated = any(session.document.simulated for session in sessions)
    # No names of files, tracks or people: a profile is made to be shared.
    fit = {
        "date": date.today().isoformat(),
        "program_version": __version__,
        **({"simulated": True} if simulated else {}),
        "nights": len(nights),
        "bouts": sum(len(night.truth) for night in nights),
        "roles": sorted(
            {str(each.session.document.channels[n].role) for each in nights for n in each.channels}
        ),
        "left_out": left_out_by,
        "f1_default": round(f1_of(defaults), 4),
        "f1_left_out": round(f1_of(chosen.found), 4),
        "gained": gained,
    }
    progress.update(1.0)
    params = asdict(chosen.best if gained else search.default)
    return Tuning(
        profile=Profile(name=name, method=method, params=params, fit=fit, network=network),
        best=chosen.best,
        parts=[
            LeftOut(part.name, _compared([part], [default]), _compared([part], [found]))
            for part, default, found in zip(parts, defaults, chosen.found, strict=True)
        ],
        overall=LeftOut("All", _compared(parts, defaults), _compared(parts, chosen.found)),
        gained=gained,
        left_out_by=left_out_by,
        refit_f1=refit_f1,
        by_decisions=any(night.by_decisions for night in nights),
        simulated=simulated,
        truths=[(night.name, night.track) for night in nights],
        tried={params: f1(tallies) for params, tallies in chosen.search.tried.items()},
    )


def _search(
    detector: Detector[Any], default: Any, networks: Mapping[Part, FittedNetwork | None], progress: Progress
) -> CoordinateSearch:
    """Each night is read once with each network that a part of it is to be scored by."""
    recordings = {
        (part.night, network): Recording(
            session=part.night.session,
            channels=part.night.channels,
            profile=Profile(name="left out", method=detector.name, params={}, network=network),
        )
        for part, network in networks.items()
    }
    search = CoordinateSearch(
        detector, default, {part: recordings[part.night, each] for part, each in networks.items()}
    )
    for done, recording in enumerate(recordings.values()):
        with _naming(recording.session):  # the first run is the slow one
            step = progress.part(done / len(recordings), (done + 1) / len(recordings))
            detector.spans(replace(recording, progress=step), search.default)
    return search


def _tested(search: CoordinateSearch | ShinoSearch, parts: Sequence[Part], progress: Progress) -> _Trial:
    folds = np.array([part.fold for part in parts])
    fitted = {}
    for done, fold in enumerate(names := dict.fromkeys(folds.tolist())):
        fitted[fold] = search.best(
            folds != fold, functools.partial(progress.update, done / len(names) / 2, "Fitting")
        )
    best = search.best(np.ones(len(parts), bool), lambda: progress.update(0.5, "Testing what was left out"))
    return _Trial(
        search,
        best,
        [search.spans(part, fitted[part.fold], progress.part(0.5, 0.5).without_warnings()) for part in parts],
    )


def _fold_networks(
    refitter: Refitter, parts: Sequence[Part], progress: Progress
) -> dict[Part, FittedNetwork]:
    """For each part, a network that was fitted without its fold."""
    # Those with most scratching are dealt out first, so that every refit has some to learn from.
    folds = sorted(
        {part.fold for part in parts},
        key=lambda fold: (
            -sum(total_s(intersect(p.night.truth, p.known)) for p in parts if p.fold == fold),
            fold,
        ),
    )
    count = min(len(folds), _MOST_REFITS)
    networks: dict[str, FittedNetwork] = {}
    for number in range(count):
        kept = [part for part in parts if part.fold not in folds[number::count]]
        network = refitter.fit(kept, progress.part(number / count, (number + 1) / count))
        networks |= dict.fromkeys(folds[number::count], network)
    return {part: networks[part.fold] for part in parts}


def _nights(
    sessions: Sequence[Session],
    method: str,
    channels: Sequence[str],
    reference: str | None,
    subjects: Sequence[str],
) -> list[TrainingNight]:
    subjects = [subject.strip().casefold() for subject in subjects]
    if any(subjects) and (len(subjects) != len(sessions) or not all(subjects)):
        raise InputError("Not every night has a subject. Name one for each night, or for none.")
    nights: list[TrainingNight] = []
    stems = [session.path.stem for session in sessions]
    for session, subject in zip(sessions, subjects if any(subjects) else [""] * len(sessions), strict=True):
        with _naming(session):
            night = training_night(
                session, reference, detector_named(method).channels(session.document, channels)
            )
            if other := next((each for each in nights if _same_night(night, each, night.channels)), None):
                raise InputError(
                    f"It is the same night as {other.name}, which would test itself. Give it once."
                )
        name = f"{session.path.parent.name}/{night.name}" if stems.count(night.name) > 1 else night.name
        nights.append(replace(night, name=name, subject=subject))
    return nights


def _same_night(one: TrainingNight, other: TrainingNight, names: Sequence[str]) -> bool:
    ours, theirs = (each.session.document.channels.get(names[0]) for each in (one, other))
    if (
        ours is None
        or theirs is None
        or (ours.n_samples, ours.value_range) != (theirs.n_samples, theirs.value_range)
    ):
        return False
    first = ours.n_samples // 2
    samples = [each.session.signal(names[0]).read(first, first + 10_000) for each in (one, other)]
    return bool(
        np.nanmax(samples[0], initial=-np.inf) > np.nanmin(samples[0], initial=np.inf)
    ) and np.array_equal(samples[0], samples[1], equal_nan=True)


@contextlib.contextmanager
def _naming(session: Session) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{session.path.stem}: {error}") from error


def _compared(parts: Sequence[Part], found: Sequence[Spans]) -> Comparison:
    """The parts are laid end to end and compared as one recording."""
    laid, at_s = [], 0.0
    for part, spans in zip(parts, found, strict=True):
        shift_s = at_s - part.known[0, 0]
        laid.append([intersect(each, part.known) + shift_s for each in (spans, part.night.truth, part.known)])
        at_s = part.known[-1, 1] + shift_s + 1
    ours, truth, known = (np.vstack(column) for column in zip(*laid, strict=True))
    return compare_spans(ours, truth, known)
