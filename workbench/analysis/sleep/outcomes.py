"""What trials report: scratching per hour of sleep opportunity, and the sleep around it."""

from collections.abc import Callable, Iterator
from functools import partial

from workbench.analysis.outcome import Outcome, Scored, Value, part_of
from workbench.analysis.sleep.night import WAKING_WITHIN_S, SleptNight
from workbench.analysis.summary.night import Share
from workbench.model.intervals import total_s


def slept(night: Scored) -> SleptNight | None:
    return SleptNight.of(night.document, night.measured)


def _scratching(night: Scored) -> list[Share] | None:
    found = night.once(slept)
    return found.scratching(night.track) if found and night.track else None


def _waking_percent(night: Scored) -> float | None:
    found = night.once(slept)
    return found.waking_percent(night.track) if found and night.track else None


def _per_hour(part: int, amount: Callable[[Share], float]) -> Callable[[Scored], Value]:
    return part_of(_scratching, lambda it: amount(it[part]) * 3600 / it[part].tm_s if it[part].tm_s else None)


def _rates() -> Iterator[Outcome]:
    parts = {"": "of sleep opportunity", "_asleep": "asleep", "_awake": "awake"}
    for part, (ending, state) in enumerate(parts.items()):
        where = f"while {state} within the sleep opportunity" if part else "within the sleep opportunity"
        yield Outcome(
            key=f"scratch_s_per_hour{ending}",
            title=f"Scratching per hour {state}",
            unit="s/h",
            definition=f"Seconds of scratching {where}, per hour of that time.",
            measure=_per_hour(part, lambda share: share.tst_s),
            order=31 if part else 30,
        )
        yield Outcome(
            key=f"bouts_per_hour{ending}",
            title=f"Bouts per hour {state}",
            decimals=2,
            definition=f"Bouts that begin {where}, per hour of that time.",
            measure=_per_hour(part, lambda share: share.bouts),
            order=31 if part else 30,
        )


_duration = partial(Outcome, unit="s", decimals=0, order=35)
_source = partial(Outcome, decimals=None, order=36)

OUTCOMES = (
    *_rates(),
    Outcome(
        key="mean_bout_s",
        title="Mean bout in the sleep opportunity",
        unit="s",
        definition="Seconds of scratching within the sleep opportunity, divided by its bouts.",
        measure=part_of(_scratching, lambda it: it[0].tst_s / it[0].bouts if it[0].bouts else None),
        order=32,
    ),
    Outcome(
        key="bouts_then_wake_percent",
        title="Bouts followed by waking",
        unit="%",
        definition=f"Of the bouts that begin in sleep, those with wake during them or within "
        f"{WAKING_WITHIN_S:g} s of their end.",
        measure=_waking_percent,
        order=32,
    ),
    _duration(
        key="sleep_opportunity_s",
        title="Sleep opportunity",
        definition="The day's longest period of intended sleep, less non-wear and what was not measured.",
        measure=part_of(slept, lambda it: total_s(it.observed)),
    ),
    _duration(
        key="asleep_s",
        title="Total sleep time",
        definition="The time asleep within the sleep opportunity.",
        measure=part_of(slept, lambda it: total_s(it.asleep) if it.is_scored else None),
    ),
    _duration(
        key="sleep_onset_latency_s",
        title="Sleep onset latency",
        definition="From the start of the sleep opportunity to the first epoch of sleep.",
        measure=part_of(slept, lambda it: it.latency_s),
    ),
    _duration(
        key="sleep_onset_s",
        title="Sleep onset",
        definition="When the first epoch of sleep begins, on the session's clock.",
        measure=part_of(slept, lambda it: it.onsets[0, 1] if len(it.onsets) else None),
        listed=False,
    ),
    _duration(
        key="waso_s",
        title="Wake after sleep onset",
        definition="The time awake from the first epoch of sleep to the end of the sleep opportunity.",
        measure=part_of(slept, lambda it: it.waso_s),
    ),
    Outcome(
        key="sleep_efficiency_percent",
        title="Sleep efficiency",
        unit="%",
        definition="The time asleep, as a share of the sleep opportunity that is scored as sleep or wake.",
        measure=part_of(slept, lambda it: it.efficiency_percent),
        order=35,
    ),
    Outcome(
        key="coverage_percent",
        title="Sleep opportunity covered",
        unit="%",
        decimals=0,
        definition="The share of the sleep opportunity that was measured, with the sensor worn.",
        measure=part_of(slept, lambda it: it.coverage_percent),
        averaged=False,
        order=35,
    ),
    _source(
        key="sleep_source",
        title="Sleep and wake from",
        definition="The wrist, the bed (unvalidated on real beds), a hypnogram, a diary or a person.",
        measure=part_of(slept, lambda it: it.sleep.source),
    ),
    _source(
        key="sleep_opportunity_source",
        title="Sleep opportunity from",
        definition="Lights-off and lights-on where they are set, else a diary, a hypnogram or the sensor.",
        measure=part_of(slept, lambda it: it.sleep.opportunity_source),
    ),
)
