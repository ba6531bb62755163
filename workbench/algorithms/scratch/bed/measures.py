"""Strokes, intensity and site of a bout, from the waveform kept where scratching was possible."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.blocks import Floats
from workbench.algorithms.calibration.gains import TWIST
from workbench.algorithms.scratch.bed.course import Course
from workbench.algorithms.scratch.bed.features import STROKE_HZ
from workbench.algorithms.scratch.bed.resting import MINUTE_S
from workbench.algorithms.scratch.evidence import Measures
from workbench.algorithms.scratch.strokes import MIN_RATE_HZ, count_strokes
from workbench.algorithms.sliding import median
from workbench.model.channel import LEG_ROLES
from workbench.model.intervals import Spans
from workbench.model.signal import Samples, Signal

INTENSITY_UNIT = "× resting level"
# The foot legs' share of a force: below the first it acts at the head, above the second at the legs.
_SITE_LIMITS = (0.25, 0.52)
_RUBBING_HZ = 0.6  # the slowest strokes that are counted, where the bout's strongest frequency is a slow one
_GAINS_STEP_MINUTES = 5


class Waveforms:
    """Stretches of the strokes' waveform, in time order. A quiet night keeps almost nothing."""

    def __init__(self, n_sensors: int) -> None:
        self._n_sensors = n_sensors
        self._firsts: list[int] = []
        self._pieces: list[tuple[NDArray[np.float16], Samples]] = []

    def keep(self, first: int, piece: Samples) -> None:
        self._firsts.append(first)
        scale = np.abs(piece).max(axis=1, keepdims=True) + np.float32(1e-30)
        self._pieces.append(((piece / scale).astype(np.float16), scale))

    def read(self, first: int, stop: int) -> Samples:
        values = np.zeros((self._n_sensors, max(stop - first, 0)), np.float32)
        for row in range(max(bisect_right(self._firsts, first) - 1, 0), bisect_right(self._firsts, stop)):
            at, (piece, scale) = self._firsts[row], self._pieces[row]
            low, high = max(at, first), min(at + piece.shape[1], stop)
            if high > low:
                values[:, low - first : high - first] = piece[:, low - at : high - at] * scale
        return values


class Gauge:
    """Measures spans of one recording, each by the gains and the resting level of its own stretch of it."""

    def __init__(
        self, signals: Sequence[Signal], course: Course, waveforms: Waveforms, start_s: float
    ) -> None:
        self._course, self._waveforms, self._start_s = course, waveforms, start_s
        self._roles = [signal.role for signal in signals]
        self._alike = len({signal.unit for signal in signals}) == 1
        self.changes = course.changes(self._roles)
        self._stretches = [slice(*ends) for ends in pairwise([0, *self.changes, len(course.level)])]
        self._known: dict[tuple[int, int], tuple[Floats, Floats, bool]] = {}

    def longest_stretch(self) -> slice:
        return max(self._stretches, key=lambda stretch: stretch.stop - stretch.start)

    def measure(self, spans: Spans) -> list[Measures]:
        rows = np.rint((spans - self._start_s) * STROKE_HZ).astype(int).tolist()
        return [
            self._measures(self._waveforms.read(first, stop), first // (STROKE_HZ * MINUTE_S))
            for first, stop in rows
        ]

    def _scales(self, minute: int) -> tuple[Floats, Floats, bool]:
        """What turns each sensor's readings into forces, their resting level, and whether sensors compare."""
        key = bisect_right(self.changes, minute), minute // _GAINS_STEP_MINUTES
        if key not in self._known:
            course, stretch = self._course, self._stretches[key[0]]
            middle = np.clip(
                key[1] * _GAINS_STEP_MINUTES + _GAINS_STEP_MINUTES // 2, stretch.start, stretch.stop
            )
            gains = course.gains(self._roles, int(middle), stretch)
            # One level for the stretch, so that a bout's intensity does not hang on the posture before it.
            level = median(np.where(course.alive, course.plain_level, np.nan)[stretch], axis=0)
            level = np.nan_to_num(
                np.where(np.isnan(level), median(course.plain_level[stretch], axis=0), level), nan=1
            )
            comparable = gains is not None or self._alike
            if gains is None:
                gains = _polarities(course.covariance[stretch].sum(axis=0)) * (1 if self._alike else level)
            self._known[key] = 1 / gains, level / gains, comparable
        return self._known[key]

    def _measures(self, waveform: Samples, minute: int) -> Measures:
        scales, resting, comparable = self._scales(minute)
        forces = waveform * scales[:, None]
        covariance = forces @ forces.T
        heard = np.diag(covariance) > 0
        if not heard.any():
            return Measures()
        shares = np.linalg.eigh(covariance)[1][:, -1]
        motion = shares @ forces
        strongest_hz = (
            np.abs(np.fft.rfft(motion * np.hanning(len(motion)))).argmax() * STROKE_HZ / len(motion)
        )
        strokes = count_strokes(
            motion, STROKE_HZ, _RUBBING_HZ if strongest_hz < 1.5 * MIN_RATE_HZ else MIN_RATE_HZ
        )
        legs = {
            LEG_ROLES.index(role): float(share)
            for role, share, counts in zip(self._roles, shares, heard, strict=True)
            if comparable and counts and role in LEG_ROLES
        }
        return Measures(
            strokes=strokes.count if strokes else None,
            rate_hz=strokes.rate_hz if strokes else None,
            intensity=float(np.sqrt(covariance.trace() / forces.shape[1] / (resting[heard] ** 2).sum())),
            site=_site(legs),
        )


def foot_share(shares: dict[int, float]) -> float | None:
    """By the lever rule, how far down the bed a force acts; `shares` is keyed by place in `LEG_ROLES`."""
    if len(shares) == 3:
        (missing,) = set(range(4)) - set(shares)
        shares = shares | {missing: -TWIST[missing] * sum(TWIST[leg] * shares[leg] for leg in shares)}
    head, foot = ([shares[leg] for leg in legs if leg in shares] for legs in ((0, 1), (2, 3)))
    total = sum(head) + sum(foot)
    return sum(foot) / total if head and foot and total else None


def _site(shares: dict[int, float]) -> str:
    share = foot_share(shares)
    return "" if share is None else ("head", "trunk", "leg")[bisect_right(_SITE_LIMITS, share)]


def _polarities(covariance: Floats) -> Floats:
    """Most forces push all legs the same way."""
    spread = np.sqrt(np.diag(covariance)) + 1e-150
    return np.where(np.linalg.eigh(covariance / spread / spread[:, None])[1][:, -1] < 0, -1.0, 1.0)
