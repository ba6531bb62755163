"""A source's clock from moments that a person marked in it and in the reference."""

from collections.abc import Sequence

from workbench.model.errors import InputError
from workbench.model.source import Clock

MIN_APART_S = 10.0
MAX_DRIFT_PPM = 50_000.0


def clock_through(marks: Sequence[tuple[float, float]], now: Clock) -> Clock:
    """The clock that takes each mark's own time to its session time. One mark keeps the present drift."""
    (own_s, session_s), (last_own_s, last_session_s) = marks[0], marks[-1]
    if len(marks) == 1:
        return Clock(session_s - own_s * now.stretch, now.drift_ppm)
    if abs(last_own_s - own_s) < MIN_APART_S:
        raise InputError(
            f"The two moments are only {abs(last_own_s - own_s):.1f} s apart, too close to show a drift. "
            "Mark one near each end of the recording."
        )
    stretch = (last_session_s - session_s) / (last_own_s - own_s)
    if abs(stretch - 1) * 1e6 > MAX_DRIFT_PPM:
        raise InputError(
            f"These marks would make the clocks differ by {abs(stretch - 1):.0%}. "
            "Check that each pair marks the same moment."
        )
    return Clock(session_s - own_s * stretch, (stretch - 1) * 1e6)
