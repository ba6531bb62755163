"""From a date and time to session seconds, by way of a source whose start is known."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import cached_property
from zoneinfo import ZoneInfo

from workbench.io.text.stamps import DAY_S, EXCEL_EPOCH, NO_DATE
from workbench.model.advice import Advice
from workbench.model.document import Document
from workbench.model.source import ClockChange, Source
from workbench.model.wallclock import WallClock

FARTHEST_S = float(DAY_S)  # from the rest of the session; beyond it, a device's clock was never set
TOGETHER_S = 20 * 60.0  # people start and stop their devices within about this of each other

_DAY, _EPOCH = timedelta(days=1), datetime(1970, 1, 1, tzinfo=UTC)
_ZONE_STEP_S, _WIDEST_ZONE_S = 1800, 14 * 3600
# What programs write where they know the time of day but not the date.
_NO_DATES = (NO_DATE.date(), date(1985, 1, 1), EXCEL_EPOCH.date())
_SUMMER_TIMES = {
    "Europe": "Europe/Berlin",
    "North America": "America/New_York",
    "Australia": "Australia/Sydney",
}

Span = tuple[float, float]


def is_dated(time: datetime) -> bool:
    return time.date() not in _NO_DATES


def start_text(time: datetime) -> str:
    """In ISO 8601; only the time of day where the date is a placeholder."""
    return (time if is_dated(time) else time.timetz()).isoformat()


def seconds_between(first: datetime, second: datetime, zone: tzinfo | None) -> float:
    """How much later `second` is. A time with no zone is taken to be in `zone`, else in the other's."""
    assumed = zone or first.tzinfo or second.tzinfo or UTC
    if not (is_dated(first) and is_dated(second)):
        # A zone's offset on a placeholder date is not the one it had that night.
        assumed = timezone(assumed.utcoffset(max(first, second, key=lambda each: each.year)) or timedelta())
    # Through UTC, since two times in one zone would subtract as if it had no summer time.
    first_utc, second_utc = (each.replace(tzinfo=each.tzinfo or assumed) - _EPOCH for each in (first, second))
    apart = second_utc - first_utc
    if not (is_dated(first) and is_dated(second)):
        # A file may start a whole night after another, but hardly that long before.
        apart = (apart + _DAY / 3) % _DAY - _DAY / 3
    return apart.total_seconds()


def elapsed_s(
    start: datetime, moment: datetime, zone: tzinfo | None, changes: Sequence[ClockChange] = ()
) -> tuple[float, ...]:
    """How long after `start` the clock showed `moment`; two answers in a repeated hour.

    `changes`, counted from `start`, are those of the recording's own clock, and outweigh the zone's.
    """
    if changes and not (start.tzinfo or moment.tzinfo):
        return WallClock(start, changes).elapsed_s(seconds_between(start, moment, None))
    first_s = seconds_between(start, moment, zone)
    again_s = seconds_between(start, moment.replace(fold=1), zone) if isinstance(zone, ZoneInfo) else first_s
    return (first_s, again_s) if again_s > first_s else (first_s,)


def zone_changes(start: datetime, zone: tzinfo | None, own_s: Span) -> tuple[ClockChange, ...]:
    """The zone's changes from a day before to a day after a recording whose clock keeps that zone's time."""
    if not (isinstance(zone, ZoneInfo) and is_dated(start) and 1970 < start.year < 9000):
        return ()
    start = start.replace(tzinfo=start.tzinfo or zone)
    if start.utcoffset() != start.astimezone(zone).utcoffset():
        return ()
    zero_s = start.timestamp()

    def offset_s(unix_s: int) -> float:
        return (datetime.fromtimestamp(unix_s, zone).utcoffset() or timedelta()).total_seconds()

    changes = []
    first_s = int(zero_s + own_s[0]) // DAY_S * DAY_S - DAY_S
    for day_s in range(first_s, int(zero_s + own_s[1]) + DAY_S, DAY_S):
        if jump_s := offset_s(day_s + DAY_S) - offset_s(day_s):
            at_s = next(s for s in range(day_s, day_s + DAY_S + 1, 900) if offset_s(s) != offset_s(day_s))
            changes.append((at_s - zero_s, jump_s))
    return tuple(changes)


def apart_s(own_s: Span, offset_s: float, covered_s: Span) -> float:
    """By how much a source misses the rest of the session; negative where they overlap."""
    return max(offset_s + own_s[0] - covered_s[1], covered_s[0] - offset_s - own_s[1])


@dataclass(frozen=True, kw_only=True)
class Anchor:
    """A source of the session, and the zone in which other times are compared with its start."""

    source: Source
    start_time: datetime
    zone: tzinfo | None
    is_zone_guessed: bool = False
    changes: Sequence[ClockChange] = ()  # on the source's own clock

    def times_s(self, moment: datetime) -> tuple[float, ...]:
        """On the session clock; two in a repeated hour."""
        return tuple(
            map(self.source.clock.to_session, elapsed_s(self.start_time, moment, self.zone, self.changes))
        )

    def doubt(self, name: str, moment: datetime) -> str:
        """What was assumed about zones to place `name`, whose latest stated time is `moment`."""
        if self.is_zone_guessed:
            naive, time = (self.source.name, self.start_time) if moment.tzinfo else (name, moment)
            return Advice(
                f"{naive} states no time zone. To place {name} it was taken to be "
                f"{time.replace(tzinfo=self.zone):UTC%z}.",
                elsewhere="If that is wrong, give --time-zone.",
            )
        if self.zone or self.changes or moment.tzinfo or not is_dated(moment):
            return ""
        plain_s = (seconds_between(self.start_time, moment, None),)
        for region, key in _SUMMER_TIMES.items():
            if abs(plain_s[0]) < 14 * DAY_S and elapsed_s(self.start_time, moment, ZoneInfo(key)) != plain_s:
                return Advice(
                    f"Clocks in {region} changed between the start of {self.source.name} and the times of "
                    f"{name}, which may therefore be an hour off.",
                    elsewhere="Give the bedroom's zone with --time-zone.",
                )
        return ""


@dataclass(frozen=True)
class SessionClock:
    """What the sources that are already in a session say about its time."""

    document: Document
    zone: tzinfo | None  # the user's
    camera: str = ""  # whose clips are being placed; its earlier ones, perhaps synced since, come first

    @cached_property
    def covered_s(self) -> Span:
        return self.document.limits_s

    @cached_property
    def starts(self) -> list[tuple[Source, datetime]]:
        """The sources that state a start; of a camera, only its first clip."""
        found: dict[object, tuple[Source, datetime]] = {}
        for source in self.document.sources.values():
            if source.start_time:
                found.setdefault(
                    source.video.camera if source.video else source.id, (source, source.start_time)
                )
        return [found[self.camera]] if self.camera in found else list(found.values())

    def anchor_for(self, moment: datetime, own_s: Span) -> Anchor | None:
        """For a source that starts at `moment` and covers `own_s`. None where no source states a start."""
        anchors = [self._anchor(source, start, moment, own_s) for source, start in self.starts]
        # One that agrees about having a zone needs no guess.
        anchors.sort(key=lambda anchor: bool(anchor.start_time.tzinfo) != bool(moment.tzinfo))
        near = (a for a in anchors if apart_s(own_s, a.times_s(moment)[0], self.covered_s) <= FARTHEST_S)
        return next(near, anchors[0] if anchors else None)

    def _anchor(self, source: Source, start: datetime, moment: datetime, own_s: Span) -> Anchor:
        guessed = self.zone is None and bool(start.tzinfo) != bool(moment.tzinfo)
        return Anchor(
            source=source,
            start_time=start,
            zone=self._likely_zone(source, start, moment, own_s) if guessed else self.zone,
            is_zone_guessed=guessed,
            changes=[(source.clock.to_own(at_s), jump_s) for at_s, jump_s in self.document.clock_changes],
        )

    def _likely_zone(self, source: Source, start: datetime, moment: datetime, own_s: Span) -> tzinfo:
        """The zone of whichever of two times states none."""
        zoned = moment if moment.tzinfo else start
        if stated := zoned.utcoffset():
            return timezone(stated)
        # UTC says nothing of where the bed stood. This computer is probably in the same zone.
        try:
            local = timezone(zoned.astimezone().utcoffset() or timedelta())
        except (OSError, OverflowError, ValueError):
            local = UTC
        in_utc_s = seconds_between(start, moment, UTC)
        zone_s = round((-in_utc_s if moment.tzinfo else in_utc_s) / _ZONE_STEP_S) * _ZONE_STEP_S
        if abs(zone_s) > _WIDEST_ZONE_S:
            return local
        meeting = timezone(timedelta(seconds=zone_s))  # the zone in which the two start together

        def outside_s(zone: tzinfo) -> float:
            offset_s = source.clock.to_session(seconds_between(start, moment, zone))
            return max(self.covered_s[0] - offset_s - own_s[0], offset_s + own_s[1] - self.covered_s[1])

        misses = outside_s(local) > own_s[1] - own_s[0]
        return meeting if misses or outside_s(local) > TOGETHER_S > outside_s(meeting) else local
