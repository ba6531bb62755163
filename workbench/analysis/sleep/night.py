"""A night's sleep and scratching within its sleep opportunity."""

from dataclasses import dataclass

import numpy as np

from workbench.algorithms.agreement import Bouts
from workbench.analysis.summary.night import Share, shares
from workbench.model.document import Document
from workbench.model.intervals import Spans, covered_s, intersect, subtract, total_s, within
from workbench.model.period import Period
from workbench.model.sleep import Sleep, sleep_of
from workbench.model.track import Track

UNFIT = LITTLE_WEAR, TOO_SHORT = "Too little wear", "Too short a night"  # how the reasons begin
WAKING_WITHIN_S = 60.0  # two epochs, since the one in which a bout ends may still be mostly sleep


@dataclass(frozen=True, kw_only=True, eq=False)
class SleptNight:
    sleep: Sleep
    observed: Spans  # the sleep opportunity, as far as it was measured and the sensor worn
    asleep: Spans  # within that
    awake: Spans

    @classmethod
    def of(cls, document: Document, measured: Spans) -> "SleptNight | None":
        """None where no sleep opportunity is known."""
        sleep = sleep_of(document, Period.of(document).lights_out_s)
        if not len(sleep.opportunities):
            return None
        observed = subtract(intersect(sleep.opportunities, measured), sleep.non_wear)
        asleep, awake = intersect(sleep.asleep, observed), intersect(sleep.awake, observed)
        return cls(sleep=sleep, observed=observed, asleep=asleep, awake=awake)

    @property
    def is_scored(self) -> bool:
        """Whether sleep and wake are known, and not only the time in bed."""
        return bool(len(self.asleep) or len(self.awake))

    @property
    def coverage_percent(self) -> float:
        return 100 * total_s(self.observed) / total_s(self.sleep.opportunities)

    @property
    def efficiency_percent(self) -> float | None:
        return (
            100 * total_s(self.asleep) / total_s(np.r_[self.asleep, self.awake]) if self.is_scored else None
        )

    @property
    def onsets(self) -> Spans:
        """For each opportunity with sleep in it: its start, and the first sleep."""
        slept = [(each[0], intersect(self.sleep.asleep, each)) for each in self.sleep.opportunities]
        return np.array([(start_s, own[0, 0]) for start_s, own in slept if len(own)]).reshape(-1, 2)

    @property
    def latency_s(self) -> float | None:
        return float(np.diff(self.onsets).mean()) if len(self.onsets) else None

    @property
    def waso_s(self) -> float | None:
        slept = self.sleep.opportunities[covered_s(self.sleep.opportunities, self.sleep.asleep) > 0]
        return total_s(intersect(self.awake, subtract(slept, self.onsets))) if len(slept) else None

    def scratching(self, track: Track) -> list[Share]:
        """In the whole opportunity, asleep, and awake."""
        return shares(track, self.observed, [self.observed, self.asleep, self.awake])

    def waking_percent(self, track: Track) -> float | None:
        """Of the bouts that begin in sleep, and whose sequel was scored."""
        bouts = Bouts.within(track.scratch_spans, self.observed).spans
        sequels = bouts[within(bouts[:, 0], self.asleep)] + np.array([0, WAKING_WITHIN_S])
        woke = covered_s(sequels, self.sleep.awake) > 0
        slept_on = covered_s(sequels, self.sleep.asleep) >= np.diff(sequels).ravel() - 1e-6
        return 100 * woke.sum() / (woke | slept_on).sum() if (woke | slept_on).any() else None
