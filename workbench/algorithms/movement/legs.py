"""Where each leg stands, and what a change in the legs' loads says about the sleeper."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.algorithms.calibration.gains import common_signs
from workbench.algorithms.movement.labels import LEG_MOVEMENT, LIE_DOWN, SIT_UP, TURNOVERS
from workbench.model.channel import Role

Values = NDArray[np.floating]

# How each leg's load answers more weight, weight moving right, and weight moving to the foot.
_PATTERNS = {
    Role.PIEZO_HL: (1, -1, -1),
    Role.PIEZO_HR: (1, 1, -1),
    Role.PIEZO_FL: (1, -1, 1),
    Role.PIEZO_FR: (1, 1, 1),
}
WEIGHT, RIGHT, FOOT = range(3)
_CLEAR_SIGN = 0.2  # of the largest leg's step
_DEAD = 0.005  # of the strongest leg's amplitude
_HALF_BREATH = 15  # frames


@dataclass(frozen=True)
class Layout:
    roles: tuple[Role, ...]

    @cached_property
    def patterns(self) -> NDArray[np.float64]:
        """(3, legs), in the order WEIGHT, RIGHT, FOOT."""
        return np.array([_PATTERNS[role] for role in self.roles], float).T

    def alike(self, first: int, second: int) -> bool:
        """Whether these legs answer two kinds of change in the same way, and so cannot tell them apart."""
        return abs(self.patterns[first] @ self.patterns[second]) == len(self.roles)

    def resolve(self, loads: Values) -> Values:
        """Loads (legs, …) as (3, …): each kind of change, by what it adds to one leg.

        Two legs give the same size to the two kinds that they cannot tell apart.
        """
        if len(self.roles) == 3:
            return np.tensordot(np.linalg.inv(self.patterns.T), loads, 1)
        return np.tensordot(self.patterns, loads, 1) / len(self.roles)

    def resolve_step(self, step: Values) -> Values:
        """As `resolve`, but one leg may read too much or too little, as when its signal clipped."""
        along = np.sort(self.patterns * step, axis=1)
        if len(self.roles) == 4:
            return along[:, 1:3].mean(axis=1)
        change = self.resolve(step)
        # A sleeper near one edge loads three legs too unequally to be solved for, but the signs still hold.
        for kind in range(3 if len(self.roles) == 3 else 0):
            if (np.sign(along[kind, 1]) * along[kind]).min() > _CLEAR_SIGN * np.abs(step).max():
                change = np.clip(change, -0.5 * abs(along[kind, 1]), 0.5 * abs(along[kind, 1]))
                change[kind] = along[kind, 1]
        return change

    def contrast(self, amplitudes: Values, kind: int) -> float | None:
        """From −1 to 1, how far to the right or the foot a force acts; None if no two legs show it."""
        other = self.patterns[RIGHT + FOOT - kind]
        paired = np.array([np.count_nonzero(other == place) == 2 for place in other])
        if not paired.any():
            return None
        return float(amplitudes[paired] @ self.patterns[kind, paired] / max(amplitudes[paired].sum(), 1e-30))

    def undetectable(self) -> list[str]:
        """The labels that these legs can never give, so that a count of none means nothing."""
        labels = [*TURNOVERS, SIT_UP, LIE_DOWN] if self.alike(RIGHT, FOOT) else []
        return labels + [LEG_MOVEMENT] * (self.contrast(np.ones(len(self.roles)), FOOT) is None)

    def limits(self) -> list[str]:
        """What these legs cannot tell, in sentences."""
        if len(self.roles) == 4:
            return []
        if len(self.roles) == 3:
            side = "the side of a leg movement does not show, and " * bool(self.patterns[FOOT].sum() < 0)
            return [f"With three sensors, {side}a signal that clips can pass for a shift of weight."]
        no_legs = "a leg movement cannot be told from other movement"
        by_heartbeat = "is told from leaving the bed only by its size and by whether the heartbeat goes on"
        if self.alike(WEIGHT, FOOT):
            return [f"With two sensors at one end, {no_legs}, and sitting up {by_heartbeat}."]
        if self.alike(WEIGHT, RIGHT):
            return [f"With two sensors on one side, a turnover {by_heartbeat}; no hand or side can be named."]
        return [
            f"With two sensors across a diagonal, turning and sitting up look the same, and {no_legs}: "
            "only leaving and entering the bed are named."
        ]


def wiring(covariance: NDArray[np.float64], flow: Values, layout: Layout) -> NDArray[np.float64]:
    """For each leg 1, or −1 if it is reversed, or 0 if it does not feel the bed.

    A jolt presses on all legs at once, and a breath takes from the head's what it gives to the foot's.
    Either can mislead, so a leg counts as reversed or unresponsive only if both say so.
    """
    spread = np.sqrt(np.diag(covariance))
    alive = spread > _DEAD * spread.max()
    if alive.sum() < 2:
        return alive.astype(float)
    # The load moved in each 1.5 s, less that of the 1.5 s before: free of offset, and mostly breathing.
    whole = flow.shape[1] // _HALF_BREATH * _HALF_BREATH
    moved = np.diff(flow[alive, :whole].reshape(alive.sum(), -1, _HALF_BREATH).sum(axis=2))
    breathing = np.nan_to_num(np.sign(moved)) * layout.patterns[FOOT, alive, None]
    by_jolts, by_breaths = (
        common_signs(covariance[np.ix_(alive, alive)]),
        common_signs(breathing @ breathing.T),
    )
    signs = np.zeros(len(alive))
    signs[alive] = np.where(by_jolts == by_breaths, by_jolts, 1)
    return signs
