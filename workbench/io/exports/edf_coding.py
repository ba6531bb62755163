"""Chooses how a channel's values become an EDF signal's integers, losing nothing where that can be done."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from workbench.io.edf_header import EdfSignal, number_text
from workbench.io.store.samples import StoredChannel
from workbench.model.channel import Channel
from workbench.model.errors import InputError

_CANDIDATES = 1 << 16


def ranged(signal: EdfSignal, channel: Channel, stored: StoredChannel, bits: int, spare: int) -> EdfSignal:
    """`signal` with ranges that hold the channel, and `spare` more integers at the bottom."""
    lowest, highest = -(1 << bits - 1), (1 << bits - 1) - 1
    if stored.raw(0, 1).dtype.kind in "iu" and stored.scale:
        step = abs(stored.scale)
        low, high = (round((value - stored.offset) / step) for value in channel.value_range)
        if high - low <= highest - lowest:
            shift = max(min(low - spare - lowest, 0), high - highest)
            low, high, zero = low - shift, high - shift, stored.offset + shift * step
            bottom = _neatest(max(low - spare, lowest), lowest, step, zero)
            top = _neatest(max(high, bottom + 1), highest, step, zero)
            exact = replace(
                signal,
                digital=(bottom, top),
                physical=(_as_written(bottom * step + zero), _as_written(top * step + zero)),
            )
            errors = np.subtract(exact.physical, np.array([bottom, top]) * step + zero)
            if np.abs(errors).max() < step / 4:
                return exact
    low_value, high_value = channel.value_range
    margin = (high_value - low_value or abs(high_value) or 1.0) / (highest - lowest) * 2
    while np.isfinite(margin):
        physical = _as_written(low_value - margin), _as_written(high_value + margin)
        step = (physical[1] - physical[0]) / (highest - lowest)
        if physical[0] + step <= low_value and physical[1] >= high_value and step > 0:
            return replace(signal, digital=(lowest, highest), physical=physical)
        margin *= 2
    raise InputError(f"The values of '{channel.name}' are too large for EDF. Export them as CSV.")


def _as_written(value: float) -> float:
    return float(number_text(value))


def _neatest(inner: int, outer: int, step: float, zero: float) -> int:
    """The integer between these two whose value the header's eight characters state best."""
    direction = 1 if outer >= inner else -1
    candidates = np.r_[outer, inner + direction * np.arange(min(abs(outer - inner), _CANDIDATES))[::-1]]
    values = candidates * step + zero
    whole_digits = np.floor(np.log10(np.maximum(np.abs(values), 1))) + 1 + (values < 0)
    factor = 10 ** np.maximum(7 - whole_digits, 0)
    errors = np.abs(np.rint(values * factor) / factor - values)
    return int(candidates[np.argmax(errors <= errors.min() + step * 1e-9)])


def ascii_text(text: str, width: int) -> str:
    text = unicodedata.normalize("NFKD", text).replace("μ", "u").replace("°", "deg").replace("Ω", "Ohm")
    return re.sub(r"[^ -~]", "", text)[:width].strip()


def free_label(name: str, taken: Collection[str]) -> str:
    label = ascii_text(name, 16)
    numbered = (f"{label[:11] or 'Channel'} {n}" for n in range(1, len(taken) + 2))
    return next(each for each in (label, *numbered) if each and each not in taken)
