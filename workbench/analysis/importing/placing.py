"""Puts a new source on the session clock by its start time."""

from datetime import UTC, date, datetime, timedelta, timezone, tzinfo

from workbench.io.text.stamps import EXCEL_EPOCH, NO_DATE
from workbench.model.document import Document
from workbench.model.progress import Progress
from workbench.model.source import Clock, Source

_DAY, _EPOCH = timedelta(days=1), datetime(1970, 1, 1, tzinfo=UTC)
_FARTHEST_S = _DAY.total_seconds()  # from the rest of the session; beyond it, a device's clock was never set
_ZONE_STEP_S, _WIDEST_ZONE_S = 1800, 14 * 3600
# What programs write where they know the time of day but not the date.
_NO_DATES = (NO_DATE.date(), date(1985, 1, 1), EXCEL_EPOCH.date())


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


def clock_for(
    source: Source, own_s: tuple[float, float], before: Document, zone: tzinfo | None, progress: Progress
) -> Clock:
    """Where a source that covers `own_s` goes, among the sources that were there `before` it."""
    anchors = [other for other in before.sources.values() if other.start_time]
    start = source.start_time
    if not (start and anchors):
        return _without_start(source, own_s, before, progress)
    covered_s = before.limits_s
    # One that agrees about having a zone needs no guess.
    anchors.sort(key=lambda other: _has_zone(other) != _has_zone(source))
    for anchor in anchors:
        assert anchor.start_time
        assumed = zone
        if zone is None and _has_zone(anchor) != _has_zone(source):
            assumed = _likely_zone(anchor, start, own_s, covered_s)
        offset_s = anchor.clock.to_session(seconds_between(anchor.start_time, start, assumed))
        apart_s = _apart_s(own_s, offset_s, covered_s)
        if apart_s > _FARTHEST_S:
            continue
        if assumed is not zone:
            naive = anchor if start.tzinfo else source
            taken = (naive.start_time or start).replace(tzinfo=assumed)
            progress.warn(
                f"{naive.name} states no time zone. To place {source.name} it was taken to be "
                f"{taken:UTC%z}; if that is wrong, give --time-zone."
            )
        follows_its_camera = source.video and any(
            other.video and other.video.camera == source.video.camera for other in before.videos
        )
        if apart_s > 0 and not follows_its_camera:
            progress.warn(
                f"By its start time, {source.name} misses the rest of the session by {_spoken(apart_s)}. "
                "It was placed there; if its clock was wrong, correct it with sync."
            )
        return Clock(offset_s)
    progress.warn(
        f"{source.name} starts on {start:%Y-%m-%d %H:%M}, but {anchors[0].name} on "
        f"{anchors[0].start_time:%Y-%m-%d %H:%M}. One clock must be wrong, so it starts with the session. "
        "Check its sync."
    )
    return source.clock


def _without_start(source: Source, own_s: tuple[float, float], before: Document, progress: Progress) -> Clock:
    """Where the source or the session has no start time, the file's own times are the session's."""
    if not before.channels or source.video:
        return source.clock
    if source.kind == "events":
        if source.start_time and own_s[0] == 0:
            progress.warn(
                f"{source.name} gives clock times, but the recording states no start, so its first event "
                "was put at time 0. Give the recording's start with --start-time."
            )
        return source.clock
    covered_s = before.limits_s
    apart_s = _apart_s(own_s, 0.0, covered_s)
    if apart_s > 0:
        moved = apart_s > _FARTHEST_S
        progress.warn(
            f"By its time column, {source.name} misses the rest of the session by {_spoken(apart_s)}. It was "
            f"{'moved to the start' if moved else 'placed there'}; check its sync."
        )
        return Clock(covered_s[0] - own_s[0]) if moved else source.clock
    if before.start_time:
        progress.warn(f"{source.name} states no start time, so it starts with the session. Check its sync.")
    return source.clock


def _has_zone(source: Source) -> bool:
    return source.start_time is not None and source.start_time.tzinfo is not None


def _likely_zone(
    anchor: Source, start: datetime, own_s: tuple[float, float], covered_s: tuple[float, float]
) -> tzinfo:
    """The zone of whichever of two start times states none."""
    assert anchor.start_time
    zoned = start if start.tzinfo else anchor.start_time
    if stated := zoned.utcoffset():
        return timezone(stated)
    # UTC says nothing of where the bed stood. This computer is probably in the same zone.
    try:
        local = timezone(zoned.astimezone().utcoffset() or timedelta())
    except (OSError, OverflowError, ValueError):
        local = UTC
    offset_s = anchor.clock.to_session(seconds_between(anchor.start_time, start, local))
    if _apart_s(own_s, offset_s, covered_s) <= 0:
        return local
    apart_s = seconds_between(anchor.start_time, start, UTC)
    zone_s = round((-apart_s if start.tzinfo else apart_s) / _ZONE_STEP_S) * _ZONE_STEP_S
    return timezone(timedelta(seconds=zone_s)) if abs(zone_s) <= _WIDEST_ZONE_S else local


def _apart_s(own_s: tuple[float, float], offset_s: float, covered_s: tuple[float, float]) -> float:
    return max(offset_s + own_s[0] - covered_s[1], covered_s[0] - offset_s - own_s[1])


def _spoken(duration_s: float) -> str:
    if duration_s >= 3600:
        return f"{duration_s / 3600:.1f} h"
    return f"{duration_s / 60:.0f} min" if duration_s >= 120 else f"{duration_s:.3g} s"
