"""Each leg's gain and polarity from the night itself.

Weight that leaves one leg arrives at another. A turn moves it between the two legs of one end, and a breath
between the two legs of one side, so in each pair the true swings are equal and opposite.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from workbench.algorithms.blocks import Floats
from workbench.model.channel import Role

_HEAD = (Role.PIEZO_HL, Role.PIEZO_HR)
_LEFT = (Role.PIEZO_HL, Role.PIEZO_FL)
_LOCKED = 0.95  # correlation of two legs that share one motion
_FEWEST_WINDOWS = 3
_OFF_CENTRE = 0.25  # log ratio of two legs' shares of a blow
_LEAST_BREATHING = 0.005  # of the heartbeat's amplitude; the papers' figures give about 0.1


@dataclass(frozen=True, kw_only=True)
class Balance:
    gains: Floats | None  # their geometric mean is 1; None where the night does not tell
    polarities: Floats | None  # ±1, most of them +1
    has_turns: bool  # without turns, left and right are balanced on the breath alone


def balance_legs(slow: Floats, fast: Floats, roles: Sequence[Role]) -> Balance:
    """From a survey's covariances of two or more legs."""
    known = np.isfinite(slow).all(axis=(1, 2)) & np.isfinite(fast).all(axis=(1, 2))
    known &= (np.einsum("wii->wi", slow) > 0).all(axis=1)
    # Where a filter has removed the breathing, what is left below 0.5 Hz is the heartbeat's leak.
    known &= np.einsum("wii->w", slow) > _LEAST_BREATHING**2 * np.einsum("wii->w", fast)
    slow, fast = slow[known], fast[known]
    if len(slow) < _FEWEST_WINDOWS:
        return Balance(gains=None, polarities=None, has_turns=False)
    power = np.einsum("wii->w", slow)
    usual = np.quantile(power, 0.3)
    breathing, shifting = slow[power < 3 * usual], slow[power > 30 * usual]
    polarities = _polarities(breathing, fast, roles)
    if polarities is not None:
        shifting = shifting * np.outer(polarities, polarities)

    equations, has_turns = [], False
    for a, b in combinations(range(len(roles)), 2):
        same_side = (roles[a] in _LEFT) == (roles[b] in _LEFT)
        same_end = (roles[a] in _HEAD) == (roles[b] in _HEAD)
        pair = np.eye(len(roles))[a] - np.eye(len(roles))[b]
        locked = breathing[np.abs(_correlations(breathing)[:, a, b]) > 0.8]
        if len(locked) >= _FEWEST_WINDOWS:
            # Across the bed, the breath is shared equally only by a sleeper who lies in the middle.
            equations.append(np.r_[pair, np.median(_log_ratio(locked, a, b))] * (1.0 if same_side else 0.05))
        turns = shifting[_correlations(shifting)[:, a, b] < -_LOCKED]
        if same_end and len(turns):
            largest = turns[turns[:, a, a] > 0.1 * turns[:, a, a].max()]
            equations.append(np.r_[pair, np.median(_log_ratio(largest, a, b))])
            has_turns = True
    system = np.array(equations).reshape(-1, len(roles) + 1)
    if not len(system) or np.linalg.matrix_rank(system[:, :-1]) < len(roles) - 1:
        return Balance(gains=None, polarities=polarities, has_turns=has_turns)
    gains = np.exp(np.linalg.lstsq(system[:, :-1], system[:, -1])[0])
    return Balance(gains=gains, polarities=polarities, has_turns=has_turns)


def is_central(amplitudes: Floats, balance: Balance, roles: Sequence[Role]) -> bool:
    """Whether a blow loaded the legs alike, as far as the night tells. A sleeper's falling hand does not."""
    if balance.polarities is not None and abs(np.sign(amplitudes) @ balance.polarities) < len(roles):
        return False
    if balance.gains is None:
        return True
    logs = np.log(np.abs(amplitudes) / balance.gains + 1e-30)
    left = np.array([role in _LEFT for role in roles])
    groups = [logs] if balance.has_turns else [logs[left], logs[~left]]
    return all(np.ptp(group) < _OFF_CENTRE for group in groups if len(group))


def common_signs(covariance: Floats) -> Floats:
    """1 for the legs that move with the majority, −1 against it, and 0 on their own."""
    shape = np.linalg.eigh(_correlations(covariance))[1][:, -1]
    signs = np.sign(shape) * (np.abs(shape) > 0.25 * np.abs(shape).max())
    return signs * (np.sign(signs.sum()) or signs[np.argmax(np.abs(signs))])


def _polarities(breathing: Floats, fast: Floats, roles: Sequence[Role]) -> Floats | None:
    """Shaking moves all legs together, and breathing moves head against foot. Both must agree."""
    power = np.einsum("wii->w", fast)
    footward = np.array([-1 if role in _HEAD else 1 for role in roles])
    by_shaking = common_signs(_correlations(fast[power >= np.quantile(power, 0.7)]).mean(axis=0))
    by_breathing = common_signs(_correlations(breathing).mean(axis=0) * np.outer(footward, footward))
    return by_shaking if (by_shaking * by_breathing > 0).all() else None


def _correlations(covariances: Floats) -> Floats:
    sizes = np.sqrt(np.einsum("...ii->...i", covariances)) + 1e-30
    return covariances / sizes[..., :, None] / sizes[..., None, :]


def _log_ratio(covariances: Floats, a: int, b: int) -> Floats:
    return np.log(covariances[:, a, a] / covariances[:, b, b]) / 2
