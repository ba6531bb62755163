"""Cutting the strata into items, and the random order in which they come up."""

import random
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.model.guided import Stratum
from workbench.model.intervals import Spans, as_spans

STRATA = tuple(Stratum)
LONGEST_ITEM_S = 6.0  # a few seconds show what a bout is, and the rest of it says much the same
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, kw_only=True, eq=False)
class Items:
    """The whole night, in time order."""

    spans: Spans
    strata: NDArray[np.intp]  # places in STRATA
    numbers: NDArray[np.intp]  # stratum after stratum, each in the order in which its items come up


def draw(strata: Mapping[Stratum, Spans], seed: int, longest_s: float = LONGEST_ITEM_S) -> Items:
    """All the items of a stratum have the same chance of being among its first n, whatever n is."""
    # Python promises the same `random()` for a seed in every version, which a stored review relies on.
    rng = random.Random(seed)
    cut = [_cut(strata.get(stratum, as_spans([])), longest_s) for stratum in STRATA]
    spans = np.vstack(cut)
    order = np.argsort(spans[:, 0])
    counts = np.array([len(each) for each in cut])
    turns = np.concatenate([_turns(count, rng.random()) for count in counts])
    return Items(
        spans=spans[order],
        strata=np.repeat(np.arange(len(cut)), counts)[order],
        numbers=(np.repeat(np.cumsum(counts) - counts, counts) + turns)[order],
    )


def _cut(stretches: Spans, longest_s: float) -> Spans:
    counts = np.ceil(np.diff(stretches)[:, 0] / longest_s).astype(int)
    rows = np.repeat(np.arange(len(stretches)), counts)
    places = np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts)
    shares = (places[:, None] + (0, 1)) / counts[rows, None]
    start_s, end_s = stretches[rows, :1], stretches[rows, 1:]
    inner = (start_s + shares * (end_s - start_s)).round(2)
    return np.where(shares == 0, start_s, np.where(shares == 1, end_s, inner))


def _turns(count: int, start: float) -> NDArray[np.intp]:
    """Systematic sampling: steps of the golden ratio round the night, from a random start.

    However early one stops, the sample is spread over the night, so a long false bout is not jumped over.
    """
    return np.roll(np.argsort(np.arange(count) * _GOLDEN % 1).argsort(), int(start * count))
