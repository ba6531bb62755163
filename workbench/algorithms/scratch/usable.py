"""What `auto` does to every channel first: it leaves out slow ones, and cleans the rest."""

from collections.abc import Sequence

from workbench.algorithms.cleaning.stage import all_cleaned
from workbench.model.errors import InputError
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Signal

_MIN_RATE_HZ = 45.0  # 50 Hz, with room for a slow clock


def usable_signals(signals: Sequence[Signal], progress: Progress = SILENT) -> list[Signal]:
    slow = [f"'{each.name}' runs at {each.rate_hz:g} Hz" for each in signals if each.rate_hz < _MIN_RATE_HZ]
    if len(slow) == len(signals):
        raise InputError(f"Scratching needs 50 Hz or more, but {', '.join(slow)}. Choose other channels.")
    for problem in slow:
        progress.warn(f"Channel {problem}, and scratching needs 50 Hz, so it is left out.")
    return all_cleaned([each for each in signals if each.rate_hz >= _MIN_RATE_HZ], progress)
