"""The time on the bedroom's clock, which summer time may move in the middle of a night."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import accumulate
from math import inf

from workbench.model.document import Document
from workbench.model.source import ClockChange


@dataclass(frozen=True)
class WallClock:
    start_time: datetime  # at time 0
    changes: Sequence[ClockChange] = ()  # in time order

    @classmethod
    def of(cls, document: Document) -> "WallClock | None":
        """On the session clock; None where no file states a time."""
        return cls(document.start_time, document.clock_changes) if document.start_time else None

    def moment(self, time_s: float) -> datetime:
        """What the clock showed then."""
        ahead_s = next(ahead_s for _, end_s, ahead_s in self._stretches() if time_s < end_s)
        return self.start_time + timedelta(seconds=time_s + ahead_s)

    def times_s(self, moment: datetime) -> tuple[float, ...]:
        """When the clock showed `moment`: twice in the hour that the end of summer time repeats."""
        if moment.tzinfo and self.start_time.tzinfo:
            return ((moment - self.start_time).total_seconds(),)
        shown = moment.replace(tzinfo=None) - self.start_time.replace(tzinfo=None)
        return self.elapsed_s(shown.total_seconds())

    def elapsed_s(self, shown_s: float) -> tuple[float, ...]:
        """When the clock showed `shown_s` more than at time 0."""
        stretches = self._stretches()
        found = [
            shown_s - ahead_s for start_s, end_s, ahead_s in stretches if start_s <= shown_s - ahead_s < end_s
        ]
        # A time in the skipped hour comes from a device that had not been put forward yet.
        skipped = [shown_s - ahead_s for start_s, _, ahead_s in stretches if start_s <= shown_s - ahead_s]
        return tuple(found or skipped[-1:])

    def _stretches(self) -> list[tuple[float, float, float]]:
        """Between the changes: the start, the end, and how far the clock was put forward since time 0."""
        edges_s = [-inf, *(at_s for at_s, _ in self.changes), inf]
        before_s = sum(jump_s for at_s, jump_s in self.changes if at_s <= 0)
        ahead_s = accumulate((jump_s for _, jump_s in self.changes), initial=-before_s)
        return list(zip(edges_s, edges_s[1:], ahead_s, strict=False))
