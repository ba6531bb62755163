"""Simulated nights of clips, named and tagged as cameras and recorders do it, and how they are placed.

The layouts follow descriptions of the devices, not files from them. No video is written: the importer is
handed each clip's length and tags.
"""

import random
import uuid
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from workbench.analysis.importing.anchors import zone_changes
from workbench.analysis.importing.options import ImportOptions
from workbench.analysis.importing.videos import add_videos
from workbench.io.store.writer import DryWriter
from workbench.io.video.index import FrameIndex
from workbench.io.video.indexing import Scan
from workbench.io.video.tags import Creation
from workbench.model.channel import Channel, Role
from workbench.model.document import Document
from workbench.model.progress import Progress
from workbench.model.source import Source

FOLDER = Path("/study 2025/P017/night 2")

# A layout is a path, and what the creation tag holds. In the path, s and e are the clip's start and end on
# the wall clock, u and v the same in UTC, t0 the take's start; n counts the clips, and x is a random code.
LAYOUTS = {
    "minute files in hour folders": ("record/{s:%Y%m%d/%H/%M}.mp4", ""),
    "date and hour folder, Unix time": ("{s:%Y%m%d%H}/{s:%MM%SS}_{unix}.mp4", ""),
    "letters between the fields": ("{s:%YY%mM%dD%HH/%MM%SS}60.mp4", ""),
    "counter after the time": ("{s:%Y%m%d_%H%M%S}_tp{n:05}.mp4", ""),
    "range and codes": ("RecM01_{s:%Y%m%d_%H%M%S}_{e:%H%M%S}_6D28808_{x:06X}.mp4", ""),
    "year, month and day folders": ("{s:%Y/%m/%d}/Bedroom_00_{s:%Y%m%d%H%M%S}.mp4", ""),
    "address and milliseconds": ("192.168.1.64_01_{s:%Y%m%d%H%M%S}{ms:03}_TIMING.mp4", ""),
    "two full stamps": ("NVR_ch1_main_{s:%Y%m%d%H%M%S}_{e:%Y%m%d%H%M%S}.dav", ""),
    "camera inside the hour folder": ("{s:%Y-%m-%d/%H}/bedroom/{s:%M.%S}.mp4", ""),
    "the same, in UTC": ("{u:%Y-%m-%d/%H}/bedroom/{u:%M.%S}.mp4", "start"),
    "month first, with zones": (
        "Bed {s.month}-{s.day}-{s:%Y, %H.%M.%S} GMT{zone:+} - "
        "{e.month}-{e.day}-{e:%Y, %H.%M.%S} GMT{end_zone:+}.mp4",
        "",
    ),
    "short date folder": ("{s:%y-%m}/{s:%y-%m-%d}/{s:%H-%M-%S}_Bedroom_{n:03}.mp4", ""),
    "Unix milliseconds": ("{unix}{ms:03}.mp4", ""),
    "half-day folders": ("{s:%Y%m%d%p}/Cam-{s:%Y%m%d-%H%M%S}-{unix}{ms:03}-1.mp4", ""),
    "a folder for each event": ("3/{s:%Y-%m-%d}/{event}/{event}-video.mp4", "start"),
    "event number first": ("{n:02}-{s:%Y%m%d%H%M%S}.mkv", ""),
    "date folder": ("Camera1/{s:%Y-%m-%d/%H-%M-%S}.mp4", ""),
    "UTC, marked": ("Cam1.{u:%Y%m%d_%H%M%S}Z.mp4", ""),
    "ISO 8601 with an offset": ("{s:%Y-%m-%dT%H-%M-%S%z}.mp4", ""),
    "underscores": ("WIN_{s:%Y%m%d_%H_%M_%S}_Pro.mp4", "end"),
    "in words": ("Video {s:%Y-%m-%d at %H.%M.%S}.mp4", ""),
    "twelve hours": ("Screen Recording {s:%Y-%m-%d} at {hour12}.{s:%M.%S}\u202f{s:%p}.mov", ""),
    "dash camera": ("{s:%Y_%m%d_%H%M%S}_{n:03}.MP4", "local start"),
    "chapters that share a tag": ("DCIM/100GOPRO/GX{n:02}0042.MP4", "local take"),
    "counter, tagged at the start": ("PRIVATE/M4ROOT/CLIP/C{n:04}.MP4", "start"),
    "phone, tagged with its zone": ("IMG_{event}.MOV", "apple"),
    "phone, named in UTC": ("PXL_{u:%Y%m%d_%H%M%S}{ms:03}.mp4", "android"),
    "clock range in a date folder": (
        "{s:%Y-%m-%d}/001/dav/{s:%H}/{s:%H.%M.%S}-{e:%H.%M.%S}[M][0@0][0].dav",
        "",
    ),
    "short year, range": ("{s:%Y%m%d}/record000/P{s:%y%m%d_%H%M%S}_{e:%H%M%S}.265", ""),
    "day first": ("Schlafzimmer {s:%d.%m.%Y %H-%M-%S}.avi", ""),
    "Japanese": ("寝室_{s:%Y}年{s:%m}月{s:%d}日{s:%H}時{s:%M}分{s:%S}秒.mp4", ""),
    "month by name": ("cam_{s:%d-%b-%Y_%H-%M-%S}.avi", ""),
    "time before date": ("{s:%H%M%S_%Y%m%d}.mp4", ""),
    "time of day alone": ("clip_{s:%H-%M-%S}.mp4", ""),
    "Unix range": ("{unix}-{unix_end}.mp4", ""),
    "random names": ("{uuid}.mp4", "start"),
    "take's start and a counter": ("bed_{t0:%Y-%m-%d_%H-%M-%S}_{n:03}.mkv", ""),
    "the evening's folder": ("{t0:%Y-%m-%d}/{s:%H%M%S}.mp4", ""),
}

# Written after the weights were settled, and measured once before anything was changed for them.
LATER_LAYOUTS = {
    "meeting recorder": ("GMT{u:%Y%m%d-%H%M%S}_Recording_1280x720.mp4", ""),
    "drone": ("DCIM/DJI_001/DJI_{s:%Y%m%d%H%M%S}_{n:04}_D.MP4", "start"),
    "serial number and length": ("T8400P2021_{s:%Y%m%d%H%M%S}_{length}.mp4", ""),
    "Unix time and length": ("{s:%Y%m%d}/{unix}_{length:04}/0000.mp4", ""),
    "a folder named by the time": ("{s:%Y%m%d}/{s:%H}/{s:%Y%m%d_%H%M%S}_{x:04X}_ACCC8E/video.mkv", ""),
    "month first, twelve hours": ("Nursery {s:%m-%d-%Y} {hour12}_{s:%M_%S %p}.mp4", ""),
    "weekday and month in words": ("{s:%a %b %d %H_%M_%S %Y}.avi", ""),
    "Korean": ("침실 {s:%Y}년 {s:%m}월 {s:%d}일 {s:%H}시 {s:%M}분 {s:%S}초.mp4", ""),
    "time of day, a word before": ("{s:%Y-%m-%d}/Schedule_{s:%Hh%Mm%Ss}.mp4", ""),
    "microseconds": ("Basler_acA1300__22915417__{s:%Y%m%d_%H%M%S}.{ms:03}000.avi", ""),
    "exported the next day": ("export/ch2-{s:%Y%m%d-%H%M%S}-{e:%H%M%S}.mp4", "export"),
    "two digits for everything": ("{s:%y%m%d%H%M%S}.avi", ""),
    "hexadecimal Unix time": ("{unix:08x}.mp4", ""),
    "named at the end": ("Replay {e:%Y-%m-%d %H-%M-%S}.mkv", "start"),
    "day of the year": ("bed_{s:%Y_%j_%H%M%S}.mp4", ""),
    "month and day alone": ("{s:%m%d_%H%M%S}.mp4", ""),
    "a zone by its letters": ("{s:%Y-%m-%d %H.%M.%S %Z}.mp4", ""),
    "numbered before the time": ("{event:06}_{s:%d%m%Y_%H%M%S}.mp4", ""),
    "a folder for the take": ("{t0:%Y%m%d_%H%M%S}/seg_{n}.ts", ""),
    "twelve hours, unmarked": ("room_{s:%Y%m%d_%I%M%S}.mp4", ""),
}


@dataclass(frozen=True, kw_only=True)
class Night:
    start: datetime  # of the bed's recording, with its zone
    pauses: bool = False  # the camera films only when something moves
    zone_given: bool = True
    n_clips: int = 40
    length_s: float = 8 * 3600.0


NIGHTS = [
    Night(start=datetime(2025, 3, 1, 22, 41, 7, tzinfo=ZoneInfo("Europe/Berlin"))),
    Night(start=datetime(2024, 12, 31, 21, 55, 30, tzinfo=ZoneInfo("Asia/Tokyo")), pauses=True),
    Night(start=datetime(2025, 7, 18, 23, 5, 0, tzinfo=ZoneInfo("America/New_York")), zone_given=False),
    Night(start=datetime(2025, 5, 6, 22, 10, 0, tzinfo=ZoneInfo("UTC")), n_clips=4, length_s=400),
    Night(start=datetime(2025, 10, 25, 23, 0, 0, tzinfo=ZoneInfo("Europe/Berlin"))),
]


@dataclass(frozen=True)
class Outcome:
    error_s: float  # of the worst clip
    n_cameras: int
    warnings: list[str]
    placed_by: str

    @property
    def is_right(self):
        return self.n_cameras == 1 and self.error_s <= 1.0


def placing_of(layout, night, seed=0):
    clips = dict(_clips(*layout, night, random.Random(seed)))
    document, warnings = placed({path: scan for path, (_, scan) in clips.items()}, night)
    errors_s = [
        abs(source.clock.offset_s - clips[FOLDER / source.video.path][0]) for source in document.videos
    ]
    cameras = {source.video.camera for source in document.videos}
    return Outcome(max(errors_s), len(cameras), warnings, document.videos[0].placed_by)


def placed(scans, night, **options):
    """The session of a bed's recording and these clips, and the warnings."""
    start, zone = night.start.replace(tzinfo=None), night.start.tzinfo if night.zone_given else None
    changes = zone_changes(start, zone, (0.0, night.length_s))
    bed = Source(id=0, name="bed.edf", kind="signals", start_time=start, clock_changes=changes)
    recorded = {"rate_hz": 1.0, "n_samples": 1, "recorded_s": ((0.0, night.length_s),), "value_range": (0, 1)}
    channel = Channel(name="e_hl", source_id=0, role=Role.PIEZO_HL, unit="V", **recorded)
    warnings = []
    progress = Progress(on_warning=warnings.append)
    options = ImportOptions(zone=zone, scan_video=lambda path, _: scans[path], **options)
    document = Document(sources={0: bed}, channels={"e_hl": channel})
    with DryWriter.in_memory(FOLDER / "night.h5", document) as writer:
        add_videos(writer, dict.fromkeys(scans, lambda: progress), options, progress)
    return writer.document, warnings


def scan_of(length_s, creation=None):
    index = FrameIndex(
        np.zeros(1), np.zeros(1, np.int32), np.zeros((1, 5), np.int64), np.array([0, length_s])
    )
    return Scan(
        index=index, format="", has_sound=False, creation=creation, has_timestamps=True, restarts_s=()
    )


def _clips(pattern, tag, night, rng):
    in_takes = "take" in tag or "_{n:03}.mkv" in pattern or "{t0:%Y%m%d_" in pattern
    to_the_minute = "%S" not in pattern and "%M" in pattern
    step_s = night.length_s * 0.97 / night.n_clips // 60 * 60
    first_s = 60 - night.start.second if to_the_minute else rng.randrange(5, 30)
    zone = night.start.tzinfo

    def utc(time_s):
        return night.start.astimezone(UTC) + timedelta(seconds=time_s)

    for n in range(night.n_clips):
        start_s, length_s = first_s + n * step_s, step_s
        if night.pauses and not in_takes:
            start_s += 60 * rng.randrange(5) if to_the_minute else rng.randrange(int(step_s / 2))
            length_s = 60 if to_the_minute else rng.randrange(12, 90)
        start_s += rng.randrange(1000) / 1000 * ("{ms" in pattern and night.pauses)
        u, v, t0 = utc(start_s), utc(start_s + length_s), utc(first_s)
        s, e = u.astimezone(zone), v.astimezone(zone)
        fields = {"s": s, "e": e, "u": u, "v": v, "t0": t0.astimezone(zone), "n": n + 1, "event": 5871 + n}
        fields |= {"unix": int(u.timestamp()), "unix_end": int(v.timestamp()), "ms": u.microsecond // 1000}
        fields |= {
            "x": rng.getrandbits(24),
            "uuid": uuid.UUID(int=rng.getrandbits(128)),
            "length": int(length_s),
        }
        fields |= {"zone": int(s.utcoffset().total_seconds() / 3600), "hour12": (s.hour - 1) % 12 + 1}
        fields |= {"end_zone": int(e.utcoffset().total_seconds() / 3600)}
        creation = {
            "start": Creation(u),
            "end": Creation(v),
            "apple": Creation(s, "start"),
            "android": Creation(v, "end"),
            "local start": Creation(s.replace(tzinfo=UTC)),
            "local take": Creation(t0.astimezone(zone).replace(tzinfo=UTC)),
            "take": Creation(t0),
            "export": Creation(utc(night.length_s + 7200 + 3 * n)),
        }.get(tag)
        yield FOLDER / pattern.format(**fields), (start_s, scan_of(length_s, creation))
