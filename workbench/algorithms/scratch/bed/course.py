"""How the bed changes over the night: its gains minute by minute, and the moments when it became another."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from workbench.algorithms.blocks import Floats
from workbench.algorithms.calibration.gains import leg_gains
from workbench.algorithms.sliding import Mask, median
from workbench.model.channel import Role
from workbench.model.intervals import true_runs

_LASTING_MINUTES = 3  # with movement, on each side of a change
_RESONANCE_LASTING_MINUTES = 11  # in a long recording, since one odd bout sways the nine minutes around it
# Ratios beyond what posture and pulse do. By the lever rule the sum over three or four legs hardly depends
# on where the sleeper lies; over fewer it does.
_LEVEL_OF_MANY, _LEVEL_OF_FEW = 3.6, 10.0
_RESONANCE, _GAIN = 1.12, 1.6
_SAME_CHANGE_MINUTES = 10  # the resonance and the gains are known no more sharply in time
_GAINS_MINUTES = (
    10,
    30,
    120,
)  # on each side: the least of these in which the legs reveal their gains is used


@dataclass(frozen=True, kw_only=True, eq=False)
class Course:
    """One row a minute. Levels are the stroke bands' resting amplitude in each sensor's unit."""

    level: Floats
    plain_level: Floats  # without the bed's ringing
    alive: Mask
    recorded: Mask
    left_out: Mask
    covariance: Floats
    resonance_hz: Floats
    resonance_clear: Mask
    moved: Mask

    def changes(self, roles: Sequence[Role]) -> list[int]:
        """The minutes at which the resting level, the resonance or a gain takes a lasting step."""
        sensors = self.recorded.any(axis=0)
        level = np.where(self.recorded, self.level, np.nan)[:, sensors].sum(axis=1)
        found = self._steps(level, _LEVEL_OF_MANY if sensors.sum() > 2 else _LEVEL_OF_FEW)
        resonance_hz = np.where(self.resonance_clear, self.resonance_hz, np.nan)
        for minute in (
            *self._steps(resonance_hz, _RESONANCE, _RESONANCE_LASTING_MINUTES),
            *self._gain_steps(roles),
        ):
            if all(abs(minute - other) > _SAME_CHANGE_MINUTES for other in found):
                found.append(minute)
        return sorted(found)

    def _steps(self, values: Floats, ratio: float, lasting: int = _LASTING_MINUTES) -> list[int]:
        """Only minutes with movement are compared, since an empty bed is no other bed."""
        minutes = np.flatnonzero(self.moved & np.isfinite(values) & (values > 0))
        lasting = max(min(lasting, len(minutes) // 4), _LASTING_MINUTES)
        if len(minutes) < 2 * lasting:
            return []
        logs = np.log(np.where(values > 0, values, np.nan))
        medians = median(sliding_window_view(logs[minutes], lasting))
        found = []
        for first, stop in true_runs(abs(medians[lasting:] - medians[:-lasting]) > np.log(ratio)):
            # The minute that parts the values between those two windows best.
            low, high = minutes[first], minutes[stop + 2 * lasting - 2] + 1
            before, after = medians[first], medians[stop - 1 + lasting]
            nearer = np.nan_to_num(abs(logs[low:high] - after) - abs(logs[low:high] - before))
            found.append(int(low + np.cumsum(nearer)[:-1].argmax() + 1))
        return sorted(set(found))

    def _gain_steps(self, roles: Sequence[Role]) -> list[int]:
        width = _SAME_CHANGE_MINUTES
        known = [
            (first, gains)
            for first in range(0, len(self.level), width)
            if (gains := leg_gains(roles, fast=self.covariance[first : first + width]).gains) is not None
        ]
        # Ten minutes with few movements can mislead, so the step must also hold for the ten beyond them.
        return [
            (known[row - 1][0] + width + known[row][0]) // 2
            for row in range(2, len(known) - 1)
            if all(
                np.ptp(np.log(after / before)) > np.log(_GAIN)
                for (_, before), (_, after) in product(known[row - 2 : row], known[row : row + 2])
            )
        ]

    def gains(self, roles: Sequence[Role], minute: int, stretch: slice) -> Floats | None:
        """Signed, from the minutes around one, within a stretch between changes; None if they do not tell."""
        for reach in (*_GAINS_MINUTES, len(self.level)):
            near = slice(max(minute - reach, stretch.start), min(minute + reach + 1, stretch.stop))
            found = leg_gains(roles, fast=self.covariance[near])
            if found.gains is not None and found.polarities is not None:
                return found.gains * found.polarities
        return None
