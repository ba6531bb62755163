"""The settings that are tried for each method, and the choice among them by F1 over time."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import resampled
from workbench.algorithms.scratch.shino import ShinoParams, shino_verdicts, shino_windows
from workbench.analysis.scratch.detector import Detector, Recording
from workbench.analysis.tuning.truth import Part, TrainingNight
from workbench.model.channel import BED_ROLES
from workbench.model.errors import InputError
from workbench.model.intervals import Spans, intersect, total_s
from workbench.model.parameters import parameters_of
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Signal

Mask = NDArray[np.bool_]
Tallies = NDArray[np.float64]  # (parts, 3): seconds found, true, and both

_Q_S = (0.0, 0.025, 0.05, 0.1, 0.175, 0.25)
_WINDOWS_S = (
    (0.5, 0.125),
    (0.5, 0.25),
    (0.75, 0.25),
    (1.0, 0.25),
    (1.0, 0.5),
    (2.0, 0.5),
    (2.0, 1.0),
)  # T, L
_STEP_3: Sequence[dict[str, Any]] = (
    *({"baseline": "rest", "factor": factor} for factor in (1.0, 1.5, 2.0, 3.0, 4.5, 7.0, 10.0)),
    *({"baseline": "movement", "factor": factor} for factor in (0.03, 0.1, 0.3, 1.0, 2.0)),
)
_SWEEP_HZ = 200.0  # a faster channel is downsampled for the sweep, never for the reported figures
_WORTH_CHANGING = 0.002  # in F1, for each setting that leaves its default


def f1(tallies: Tallies) -> float:
    found_s, true_s, both_s = tallies.sum(axis=0)
    return float(2 * both_s / (found_s + true_s)) if found_s + true_s else 0.0


def _tallies(found: Spans, parts: Sequence[Part]) -> Tallies:
    rows = []
    for part in parts:
        ours, theirs = intersect(found, part.known), intersect(part.night.truth, part.known)
        rows.append((total_s(ours), total_s(theirs), total_s(intersect(ours, theirs))))
    return np.array(rows)


def _merit(params: Any, default: Any, tallies: Tallies) -> float:
    return f1(tallies) - _WORTH_CHANGING * sum(
        value != getattr(default, key) for key, value in asdict(params).items()
    )


def _by_night(parts: Sequence[Part]) -> list[tuple[TrainingNight, list[Part]]]:
    return [(night, list(own)) for night, own in itertools.groupby(parts, lambda part: part.night)]


def grid_of(detector: Detector[Any]) -> dict[str, Sequence[Any]]:
    return {each.name: each.tries for each in parameters_of(detector.parameters) if each.tries}


class CoordinateSearch:
    """One parameter at a time, over its declared tries, until none helps. Each trial is tallied once."""

    def __init__(self, detector: Detector[Any], default: Any, recordings: Mapping[Part, Recording]) -> None:
        self._detector, self._recordings = detector, recordings
        self._grid, self.default = grid_of(detector), default
        self.tried: dict[Any, Tallies] = {}
        if not self._grid:
            raise InputError(f"Method {detector.name} declares no values to try, so it cannot be tuned.")

    def spans(self, part: Part, params: Any, progress: Progress) -> Spans:
        return self._detector.spans(replace(self._recordings[part], progress=progress), params)

    def _trial(self, params: Any) -> Tallies:
        """Neighbouring parts that are read alike are detected on once."""
        alike = itertools.groupby(self._recordings, lambda part: id(self._recordings[part]))
        groups = [list(parts) for _, parts in alike]
        return np.vstack([_tallies(self.spans(parts[0], params, SILENT), parts) for parts in groups])

    def best(self, used: Mask, on_trial: Callable[[], None]) -> Any:
        def merit(params: Any) -> float:
            on_trial()
            if params not in self.tried:
                self.tried[params] = self._trial(params)
            return _merit(params, self.default, self.tried[params][used])

        def climb(order: Sequence[str]) -> Any:
            best, before = self.default, None
            while best != before:
                before = best
                for name in order:
                    best = max(
                        [best, *(replace(best, **{name: each}) for each in self._grid[name])], key=merit
                    )
            return best

        # Two parameters may have like effects, and whichever comes first takes the other's place. Try both.
        return max(climb(list(self._grid)), climb(list(self._grid)[::-1]), key=merit)


class ShinoSearch:
    """Every combination of q, T, L and step 3."""

    default = ShinoParams()

    def __init__(
        self, parts: Sequence[Part], signals: Mapping[TrainingNight, Signal], progress: Progress
    ) -> None:
        self._signals = signals
        # Step 1 applies to bed sensors only.
        smoothed = any(signal.role in BED_ROLES for signal in signals.values())
        stages = [
            ShinoParams(q_s=q_s, window_s=window_s, step_s=step_s)
            for q_s in (_Q_S if smoothed else (self.default.q_s,))
            for window_s, step_s in _WINDOWS_S
        ]
        rows: dict[ShinoParams, list[Tallies]] = {}
        jobs = list(itertools.product(_by_night(parts), stages))
        for done, ((night, own), stage) in enumerate(jobs):
            part = progress.part(done / len(jobs), (done + 1) / len(jobs), f"Sweeping {night.name}")
            windows = shino_windows(_downsampled(signals[night]), stage, part.part(0, 0.5))
            for step_3 in _STEP_3:
                part.update(0.5)
                params = replace(stage, **step_3)
                rows.setdefault(params, []).append(_tallies(shino_verdicts(windows, params).spans, own))
        self.tried: dict[Any, Tallies] = {params: np.vstack(found) for params, found in rows.items()}

    def spans(self, part: Part, params: Any, progress: Progress) -> Spans:
        return shino_verdicts(shino_windows(self._signals[part.night], params, progress), params).spans

    def best(self, used: Mask, on_trial: Callable[[], None]) -> ShinoParams:
        on_trial()
        return max(
            [self.default, *self.tried],
            key=lambda params: _merit(params, self.default, self.tried[params][used]),
        )


def _downsampled(signal: Signal) -> Signal:
    factor = int(signal.rate_hz / _SWEEP_HZ + 0.01)
    return resampled(signal, signal.rate_hz / factor) if factor > 1 else signal
