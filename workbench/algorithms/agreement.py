"""How well two sets of bouts agree: bout by bout, by time, and with bootstrap intervals."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from workbench.model.intervals import Spans, as_spans, covered_s, overlapping_pairs, union

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]

EPOCH_S = 0.1
RESAMPLES = 2000
MIN_EPISODES = 5  # with fewer, a percentile interval says nothing
# Sums such as start + duration leave rounding dust, which must not make neighbours overlap.
_DUST_S = 1e-6


@dataclass(frozen=True, eq=False)
class Bouts:
    """A track's bouts within the measured time, in order."""

    spans: Spans  # on the session clock
    packed: Spans  # on a clock that runs only during the measured time

    @classmethod
    def within(cls, segments: ArrayLike, measured: ArrayLike) -> "Bouts":
        """Overlapping segments make one bout; touching ones, or one across a gap, stay as they are."""
        spans, measured = union(segments, bridge_s=-_DUST_S), union(measured)
        if not len(measured):
            return cls(as_spans([]), as_spans([]))
        spans[1:, 0] = np.maximum(spans[1:, 0], spans[:-1, 1])
        first = np.searchsorted(measured[:, 1], spans[:, 0] + _DUST_S, side="right")
        last = np.searchsorted(measured[:, 0], spans[:, 1] - _DUST_S, side="left") - 1
        inside = first <= last
        # `compress` and `take` are several times quicker than indexing here, and this follows every edit.
        first, last, spans = first[inside], last[inside], spans.compress(inside, axis=0)
        spans[:, 0] = np.maximum(spans[:, 0], measured[:, 0].take(first))
        spans[:, 1] = np.minimum(spans[:, 1], measured[:, 1].take(last))
        skipped_s = np.cumsum(measured[:, 0] - np.r_[0.0, measured[:-1, 1]])
        packed = spans - np.column_stack([skipped_s[first], skipped_s[last]])
        real = packed[:, 1] - packed[:, 0] > _DUST_S
        return cls(spans.compress(real, axis=0), packed.compress(real, axis=0))

    def __len__(self) -> int:
        return len(self.spans)

    @cached_property
    def durations_s(self) -> Floats:
        return np.diff(self.packed).ravel()


@dataclass(frozen=True, eq=False)
class Pairing:
    """Two tracks' bouts, paired one to one, largest overlap first."""

    found: Bouts
    reference: Bouts
    tm_s: float
    partner: Rows  # for each reference bout, the row of its found bout, or -1
    shared_s: Floats  # for each reference bout, the time that any found bout covers

    @property
    def matched(self) -> NDArray[np.bool_]:
        """Which reference bouts have a partner."""
        return self.partner >= 0

    @property
    def extra(self) -> NDArray[np.bool_]:
        """Which found bouts have none."""
        return np.bincount(self.partner[self.matched], minlength=len(self.found)) == 0

    @property
    def partner_durations_s(self) -> Floats:
        """For each reference bout; a missed one counts with duration 0."""
        return np.r_[self.found.durations_s, 0.0][self.partner]

    @property
    def edge_errors_s(self) -> Spans:
        """For each reference bout, how much later its partner starts and ends; NaN where missed."""
        return np.r_[self.found.spans, [[np.nan, np.nan]]][self.partner] - self.reference.spans


def pair_bouts(found: ArrayLike, reference: ArrayLike, measured: ArrayLike) -> Pairing:
    """Pair two tracks' segments within the measured time. Of equal overlaps, the earlier goes first."""
    ours, theirs = Bouts.within(found, measured), Bouts.within(reference, measured)
    in_theirs, in_ours = overlapping_pairs(theirs.packed, ours.packed)
    overlap_s = np.minimum(theirs.packed[in_theirs, 1], ours.packed[in_ours, 1])
    overlap_s -= np.maximum(theirs.packed[in_theirs, 0], ours.packed[in_ours, 0])
    real = overlap_s > _DUST_S
    in_theirs, in_ours, overlap_s = in_theirs[real], in_ours[real], overlap_s[real]
    partner = _largest_first(in_theirs, in_ours, np.rint(overlap_s / _DUST_S), len(theirs))
    shared_s = np.bincount(in_theirs, overlap_s, minlength=len(theirs)).astype(np.float64)
    return Pairing(ours, theirs, float(np.diff(union(measured)).sum()), partner, shared_s)


def _largest_first(in_theirs: Rows, in_ours: Rows, overlap: Floats, n_theirs: int) -> Rows:
    partner = np.full(n_theirs, -1, np.intp)
    # Candidates that share a bout are neighbours, so the many without a rival need no loop.
    rivals = (np.diff(in_theirs) == 0) | (np.diff(in_ours) == 0)
    contested = (np.r_[rivals, False] | np.r_[False, rivals])[: len(overlap)]
    partner[in_theirs[~contested]] = in_ours[~contested]
    order = np.flatnonzero(contested)[np.argsort(-overlap[contested], kind="stable")]
    chosen: dict[int, int] = {}
    taken: set[int] = set()
    for theirs, ours in zip(in_theirs[order].tolist(), in_ours[order].tolist(), strict=True):
        if theirs not in chosen and ours not in taken:
            chosen[theirs] = ours
            taken.add(ours)
    partner[list(chosen)] = list(chosen.values())
    return partner


def figures(pairing: Pairing, epoch_s: float = EPOCH_S) -> dict[str, float]:
    """Every figure of agreement by name; NaN where undefined."""
    sums: dict[str, Any] = {name: amounts.sum() for name, (_, amounts) in _tallies(pairing, epoch_s).items()}
    sums["tm_s"] = np.float64(pairing.tm_s)
    return {name: float(value) for name, value in _from_sums(sums, epoch_s).items()}


def bootstrap_intervals(pairing: Pairing, epoch_s: float = EPOCH_S) -> dict[str, tuple[float, float]]:
    """95 % percentile intervals for the figures that have one.

    Episodes are drawn, not epochs, because neighbouring epochs are far from independent. An episode is
    a run of overlapping bouts of either track, with the rest that follows it.
    """
    starts_s = union(np.r_[pairing.found.packed, pairing.reference.packed], bridge_s=-_DUST_S)[:, 0]
    n = len(starts_s)
    if n < MIN_EPISODES:
        return {}
    tallies = {
        name: np.bincount(np.searchsorted(starts_s, at_s + _DUST_S) - 1, amounts, minlength=n)
        for name, (at_s, amounts) in _tallies(pairing, epoch_s).items()
    }
    tallies["tm_s"] = np.diff(np.r_[0.0, starts_s[1:], pairing.tm_s])
    by_episode = np.column_stack(list(tallies.values()))
    random = np.random.default_rng(0)
    sums = np.array(
        [np.bincount(random.integers(n, size=n), minlength=n) @ by_episode for _ in range(RESAMPLES)]
    )
    drawn = _from_sums(dict(zip(tallies, sums.T, strict=True)), epoch_s)
    intervals = {}
    for name, values in drawn.items():
        defined = values[np.isfinite(values)]
        if len(defined) >= 0.95 * RESAMPLES:
            low, high = np.percentile(defined, [2.5, 97.5])
            intervals[name] = (float(low), float(high))
    return intervals


def _tallies(pairing: Pairing, epoch_s: float) -> dict[str, tuple[Floats, Floats]]:
    """What the figures are made of: for each quantity, the start of each bout and what that bout adds."""
    ours_at_s, theirs_at_s = pairing.found.packed[:, 0], pairing.reference.packed[:, 0]
    # An epoch is scratching when its midpoint is, so the epochs can be counted without listing them.
    our_epochs = np.ceil(pairing.found.packed / epoch_s - 0.5 - 1e-7)
    their_epochs = np.ceil(pairing.reference.packed / epoch_s - 0.5 - 1e-7)
    edge_errors_s = np.nan_to_num(pairing.edge_errors_s)
    return {
        "found_s": (ours_at_s, pairing.found.durations_s),
        "found_epochs": (ours_at_s, our_epochs[:, 1] - our_epochs[:, 0]),
        "reference_s": (theirs_at_s, pairing.reference.durations_s),
        "reference_epochs": (theirs_at_s, their_epochs[:, 1] - their_epochs[:, 0]),
        "shared_s": (theirs_at_s, pairing.shared_s),
        "shared_epochs": (theirs_at_s, covered_s(their_epochs, our_epochs)),
        "bouts": (theirs_at_s, np.ones(len(theirs_at_s))),
        "matched": (theirs_at_s, pairing.matched.astype(np.float64)),
        "squares": (theirs_at_s, (pairing.partner_durations_s - pairing.reference.durations_s) ** 2),
        "onsets_s": (theirs_at_s, edge_errors_s[:, 0]),
        "offsets_s": (theirs_at_s, edge_errors_s[:, 1]),
    }


def _from_sums(sums: dict[str, Floats], epoch_s: float) -> dict[str, Floats]:
    found_s, reference_s, shared_s, tm_s = (
        sums[key] for key in ("found_s", "reference_s", "shared_s", "tm_s")
    )
    ours, theirs, both = (sums[f"{key}_epochs"] for key in ("found", "reference", "shared"))
    epochs = np.ceil(tm_s / epoch_s - 0.5 - 1e-7)
    # Without reference bouts there is nothing to agree with: 0 would read as a measured failure.
    if_reference = np.where(sums["bouts"] > 0, 1.0, np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        rmse_s = np.sqrt(sums["squares"] / sums["bouts"])
        kappa = 2 * (both * epochs - ours * theirs) / (ours * (epochs - theirs) + theirs * (epochs - ours))
        return {
            "tst_percent": found_s / tm_s * 100,
            "reference_tst_percent": reference_s / tm_s * 100,
            "tst_error_points": (reference_s - found_s) / tm_s * 100,
            "rmse_s": rmse_s,
            "error_rate_percent": rmse_s / tm_s * 100,
            "sensitivity": np.minimum(shared_s / reference_s, 1.0),
            "precision": np.minimum(shared_s / found_s, 1.0) * if_reference,
            "f1": np.minimum(2 * shared_s / (found_s + reference_s), 1.0) * if_reference,
            "kappa": kappa * if_reference,
            "onset_error_s": sums["onsets_s"] / sums["matched"],
            "offset_error_s": sums["offsets_s"] / sums["matched"],
        }
