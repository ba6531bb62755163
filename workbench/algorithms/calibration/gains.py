"""The legs' relative gains and polarities, from the recording itself.

Each comes from a balance that the true loads keep. Weight that leaves one leg arrives at another: a turn
moves it between the two legs of one end, and a breath between the two legs of one side. And a rigid frame
does not twist, so hl − hr − fl + fr = 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from workbench.algorithms.blocks import Floats
from workbench.model.channel import LEG_ROLES, Role

WINDOW_S = 10.0  # of each covariance: a few breaths, or one turn
SLOW_HZ = 0.5  # below it weight shifts and nothing shakes
TWIST = np.array([1.0, -1.0, -1.0, 1.0])  # in the order of LEG_ROLES
_HEAD = (Role.PIEZO_HL, Role.PIEZO_HR)
_LEFT = (Role.PIEZO_HL, Role.PIEZO_FL)
_FEWEST_WINDOWS = 3
_RESTING_QUANTILE = 0.3  # of the windows' power: a sleeper rests for at least this share of them
_BREATHING_BELOW, _SHIFTING_ABOVE = 3.0, 30.0  # times that resting power
_LEAST_BREATHING = 0.005  # of the heartbeat's amplitude; the papers' figures give about 0.1
_SAME_BREATH, _SAME_TURN = 0.8, 0.95  # the correlation of two legs that share one motion
_ACROSS_WEIGHT = 0.05  # across the bed, only a sleeper who lies in the middle shares the breath equally
_TRUNK_SHARE = 0.1  # of the largest shift's power; a smaller one may be a limb's
_SHAKING_QUANTILE = 0.7  # of the windows' fast power: above it the sleeper moves
_LEAST_LOADING = 0.25  # of the largest, in the first principal component: below it a leg moves on its own
_OFF_CENTRE = 0.25  # log ratio of two legs' shares of a blow
# Exactly one combination of four legs must cancel: the least eigenvalue of their correlations is far below
# the next, the next is no rounding, and every leg takes part.
_CANCELS, _LEAST_NEXT, _LEAST_PART = 0.015, 0.05, 0.1


@dataclass(frozen=True, kw_only=True)
class LegGains:
    gains: Floats | None = None  # their geometric mean is 1; None where the recording does not tell
    polarities: Floats | None = None  # ±1, most of them +1
    is_centred: bool = True  # left and right are balanced only if the sleeper lay in the middle


def leg_gains(roles: Sequence[Role], *, slow: Floats | None = None, fast: Floats | None = None) -> LegGains:
    """From (windows, legs, legs) covariances below `SLOW_HZ`, above it, or both.

    Shifts of weight are preferred, since the twist also takes a stiffer leg for a higher gain.
    """
    found = LegGains() if slow is None else _from_weight(slow, fast, roles)
    if found.gains is None and fast is not None:
        return _from_twist(np.nansum(fast, axis=0), roles) or found
    return found


def covariances(values: Floats, size: int) -> Floats:
    """(windows, legs, legs) for each whole `size` samples of (legs, samples)."""
    windows = values[:, : values.shape[1] // size * size].reshape(len(values), -1, size)
    windows = windows.transpose(1, 0, 2).astype(np.float64)
    windows -= windows.mean(axis=2, keepdims=True)
    return windows @ windows.transpose(0, 2, 1) / size


def is_central(amplitudes: Floats, legs: LegGains, roles: Sequence[Role]) -> bool:
    """Whether a blow loaded the legs alike, as far as the night tells. A sleeper's falling hand does not."""
    if legs.polarities is not None and abs(np.sign(amplitudes) @ legs.polarities) < len(roles):
        return False
    if legs.gains is None:
        return True
    logs = np.log(np.abs(amplitudes) / legs.gains + 1e-30)
    left = np.array([role in _LEFT for role in roles])
    groups = [logs[left], logs[~left]] if legs.is_centred else [logs]
    return all(np.ptp(group) < _OFF_CENTRE for group in groups if len(group))


def common_signs(covariance: Floats) -> Floats:
    """1 for the legs that move with the majority, −1 against it, and 0 on their own."""
    loadings = np.linalg.eigh(_correlations(covariance))[1][:, -1]
    return _mostly_positive(np.sign(loadings) * (np.abs(loadings) > _LEAST_LOADING * np.abs(loadings).max()))


def _from_weight(slow: Floats, fast: Floats | None, roles: Sequence[Role]) -> LegGains:
    known = np.isfinite(slow).all(axis=(1, 2)) & (np.einsum("wii->wi", slow) > 0).all(axis=1)
    if fast is not None:
        # Where a filter has removed the breathing, what is left of it is the heartbeat's leak.
        known &= np.einsum("wii->w", slow) > _LEAST_BREATHING**2 * np.einsum("wii->w", fast)
    if known.sum() < _FEWEST_WINDOWS:
        return LegGains()
    power = np.where(known, np.einsum("wii->w", slow), np.nan)
    resting = np.nanquantile(power, _RESTING_QUANTILE)
    breathing, shifting = slow[power < _BREATHING_BELOW * resting], slow[power > _SHIFTING_ABOVE * resting]
    polarities = None if fast is None else _polarities(breathing, fast[known], roles)
    if polarities is not None:
        shifting = shifting * np.outer(polarities, polarities)

    equations, is_centred = [], True
    for a, b in combinations(range(len(roles)), 2):
        pair = np.eye(len(roles))[a] - np.eye(len(roles))[b]
        breaths = breathing[np.abs(_correlations(breathing)[:, a, b]) > _SAME_BREATH]
        if len(breaths) >= _FEWEST_WINDOWS:
            weight = 1.0 if (roles[a] in _LEFT) == (roles[b] in _LEFT) else _ACROSS_WEIGHT
            equations.append(weight * np.r_[pair, _log_ratio(breaths, a, b)])
        turns = shifting[_correlations(shifting)[:, a, b] < -_SAME_TURN]
        if (roles[a] in _HEAD) == (roles[b] in _HEAD) and len(turns):
            turns = turns[turns[:, a, a] > _TRUNK_SHARE * turns[:, a, a].max()]
            equations.append(np.r_[pair, _log_ratio(turns, a, b)])
            is_centred = False
    system = np.array(equations).reshape(-1, len(roles) + 1)
    solvable = len(system) and np.linalg.matrix_rank(system[:, :-1]) >= len(roles) - 1
    gains = np.exp(np.linalg.lstsq(system[:, :-1], system[:, -1])[0]) if solvable else None
    return LegGains(gains=gains, polarities=polarities, is_centred=is_centred)


def _from_twist(covariance: Floats, roles: Sequence[Role]) -> LegGains | None:
    spread = np.sqrt(np.diag(covariance))
    if sorted(roles) != sorted(LEG_ROLES) or not spread.all():
        return None
    powers, directions = np.linalg.eigh(_correlations(covariance))
    if (
        powers[0] > _CANCELS * powers[1]
        or powers[1] < _LEAST_NEXT
        or min(abs(directions[:, 0])) < _LEAST_PART
    ):
        return None
    gains = TWIST[[LEG_ROLES.index(role) for role in roles]] * spread / directions[:, 0]
    sizes = np.abs(gains) / np.exp(np.log(np.abs(gains)).mean())
    return LegGains(gains=sizes, polarities=_mostly_positive(np.sign(gains)), is_centred=False)


def _polarities(breathing: Floats, fast: Floats, roles: Sequence[Role]) -> Floats | None:
    """Shaking moves all legs together, and breathing moves head against foot. Both must agree."""
    power = np.einsum("wii->w", fast)
    footward = np.array([-1 if role in _HEAD else 1 for role in roles])
    shaking = fast[power >= np.quantile(power, _SHAKING_QUANTILE)]
    by_shaking = common_signs(_correlations(shaking).mean(axis=0))
    by_breathing = common_signs(_correlations(breathing).mean(axis=0) * np.outer(footward, footward))
    return by_shaking if (by_shaking * by_breathing > 0).all() else None


def _mostly_positive(signs: Floats) -> Floats:
    return signs * (np.sign(signs.sum()) or signs[np.argmax(np.abs(signs))])


def _correlations(covariance: Floats) -> Floats:
    sizes = np.sqrt(np.einsum("...ii->...i", covariance)) + 1e-30
    return covariance / sizes[..., :, None] / sizes[..., None, :]


def _log_ratio(covariance: Floats, a: int, b: int) -> float:
    return float(np.median(np.log(covariance[:, a, a] / covariance[:, b, b]))) / 2
