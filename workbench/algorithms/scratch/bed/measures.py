"""Strokes, intensity and site of a bout, from the waveform kept where scratching was possible."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.scratch.bed.cues import STROKE_HZ
from workbench.algorithms.scratch.bed.resting import Resting
from workbench.algorithms.scratch.evidence import Measures
from workbench.algorithms.scratch.strokes import count_strokes
from workbench.model.channel import LEG_ROLES
from workbench.model.intervals import Spans
from workbench.model.signal import Samples, Signal

INTENSITY_UNIT = "× resting level"
# The foot legs' share of a force: below the first it acts at the head, above the second at the legs.
_SITE_LIMITS = (0.25, 0.52)
# A rigid frame does not twist: hl − hr − fl + fr = 0.
_TWIST = np.array([1.0, -1.0, -1.0, 1.0])


class Waveforms:
    """Stretches of the strokes' waveform, in time order. A quiet night keeps almost nothing."""

    def __init__(self, n_sensors: int) -> None:
        self._n_sensors = n_sensors
        self._firsts: list[int] = []
        self._pieces: list[NDArray[np.float16]] = []

    def keep(self, first: int, piece: Samples) -> None:
        self._firsts.append(first)
        self._pieces.append(piece.clip(-6e4, 6e4).astype(np.float16))

    def read(self, first: int, stop: int) -> Samples:
        values = np.zeros((self._n_sensors, max(stop - first, 0)), np.float32)
        for row in range(max(bisect_right(self._firsts, first) - 1, 0), bisect_right(self._firsts, stop)):
            at, piece = self._firsts[row], self._pieces[row]
            low, high = max(at, first), min(at + piece.shape[1], stop)
            if high > low:
                values[:, low - first : high - first] = piece[:, low - at : high - at]
        return values


class Gauge:
    """Measures spans of one recording."""

    def __init__(
        self, signals: Sequence[Signal], resting: Resting, waveforms: Waveforms, start_s: float
    ) -> None:
        self._waveforms, self._start_s = waveforms, start_s
        roles = [signal.role for signal in signals]
        self._legs = {LEG_ROLES.index(role): row for row, role in enumerate(roles) if role in LEG_ROLES}
        alike = len({signal.unit for signal in signals}) == 1
        self.gains = _rigid_gains(resting, self._legs)
        if self.gains is None and not alike:
            self._legs, self._sizes = {}, np.ones(len(signals))
            return
        self._sizes = np.nan_to_num(np.sqrt(resting.stroke_power) * resting.unit.astype(np.float64))
        self._sizes /= _polarities(resting) if self.gains is None else self.gains

    def measure(self, spans: Spans) -> list[Measures]:
        rows = np.rint((spans - self._start_s) * STROKE_HZ).astype(int).tolist()
        return [self._measures(self._waveforms.read(first, stop)) for first, stop in rows]

    def _measures(self, waveform: Samples) -> Measures:
        forces = waveform * self._sizes[:, None]
        together = forces @ forces.T
        heard = np.diag(together) > 0
        if not heard.any():
            return Measures()
        shares = np.linalg.eigh(together)[1][:, -1]
        strokes = count_strokes(shares @ forces, STROKE_HZ)
        return Measures(
            strokes=strokes.count if strokes else None,
            rate_hz=strokes.rate_hz if strokes else None,
            intensity=float(np.sqrt(together.trace() / forces.shape[1] / (self._sizes[heard] ** 2).sum())),
            site=_site({leg: float(shares[row]) for leg, row in self._legs.items() if heard[row]}),
        )


def foot_share(shares: dict[int, float]) -> float | None:
    """By the lever rule, how far down the bed a force acts; `shares` is keyed by place in `LEG_ROLES`."""
    if len(shares) == 3:
        (missing,) = set(range(4)) - set(shares)
        shares = shares | {missing: -_TWIST[missing] * sum(_TWIST[leg] * shares[leg] for leg in shares)}
    head, foot = ([shares[leg] for leg in legs if leg in shares] for legs in ((0, 1), (2, 3)))
    total = sum(head) + sum(foot)
    return sum(foot) / total if head and foot and total else None


def _site(shares: dict[int, float]) -> str:
    share = foot_share(shares)
    return "" if share is None else ("head", "trunk", "leg")[bisect_right(_SITE_LIMITS, share)]


def _rigid_gains(resting: Resting, legs: dict[int, int]) -> NDArray[np.float64] | None:
    """Four legs under a rigid frame always cancel in one combination, and its weights reveal their gains."""
    if len(legs) != 4 or len(resting.unit) != 4:
        return None
    spread = np.sqrt(np.diag(resting.together))
    if not spread.all():
        return None
    powers, directions = np.linalg.eigh(resting.correlation)
    # A frame that twists, or forces from too few places, leave no single combination that cancels.
    if powers[0] > 0.015 * powers[1] or powers[1] < 0.05 or np.abs(directions[:, 0]).min() < 0.1:
        return None
    twist = _TWIST[sorted(legs, key=legs.__getitem__)]
    gains = twist * spread * resting.unit / directions[:, 0]
    return gains / np.exp(np.log(np.abs(gains)).mean()) * (np.sign(np.sign(gains).sum()) or np.sign(gains[0]))


def _polarities(resting: Resting) -> NDArray[np.float64]:
    """Most forces push all legs the same way."""
    return np.where(np.linalg.eigh(resting.correlation)[1][:, -1] < 0, -1.0, 1.0)
