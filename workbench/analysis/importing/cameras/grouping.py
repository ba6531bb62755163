"""Tells which clips come from one camera: first by the words in their paths, then by their times."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from workbench.analysis.importing.cameras.readings import Clip
from workbench.analysis.importing.cameras.stamps import MONTHS, plain_stamps, text_of
from workbench.analysis.importing.cameras.weighing import Layout
from workbench.model.names import natural_key

T = TypeVar("T")
Weigh = Callable[[Sequence[Clip]], list[Layout]]

NAMELESS = "camera"

_MOST_CAMERAS = 8  # a field with more values than this counts clips or events
_CAMERA_NUMBER = r"(?<![a-z])(?:cam|camera|kamera|ch|chn|channel|view|angle|カメラ)[-_ ]?\d{1,3}(?!\d)"
_CODE = (
    r"[a-f\d]{8}(?:-[a-f\d]{4}){3}-[a-f\d]{12}|\[[a-z]\]|"
    r"(?<![a-z\d])(?:(?=[a-f]*\d)[a-f\d]{4,}|(?:[a-z]+\d+){3,}[a-z]*)(?![a-z\d])"
)
_PART = r"(?<![a-z])(?:part|pt|seg|segment|chunk|chapter|clip|take|file|video|vid|rec)[-_ ]?\d{1,2}(?!\d)"
_WEEKDAY = r"(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
_OF_TIME = (
    rf"(?<![a-z])(?:{'|'.join(MONTHS)}|{_WEEKDAY}|[ap]\.?m|utc|gmt|at)(?![a-z])(?=.*\d)"
    r"|(?<=\d)[-_ ]?(?:[ap]\.?m|utc|gmt|(?:[cew]e|[bcejkmp])[sd]t|[cew]et)(?![a-z])"
    r"|(?<=\d)[a-z](?![a-z])|(?<![a-z])[a-z](?=\d{3})"
    r"|(?<=\d)[年月日時时分秒년월일시분초]|午前|午後|上午|下午|오전|오후"
)
# What stays is a camera's number, or a word with at most two digits, such as 'room1'.
_WORD = re.compile(
    rf"({_CAMERA_NUMBER})|{_CODE}|{_PART}|{_OF_TIME}|([^\W\d_]+(?:\d{{1,2}}(?![\da-z]))?)", re.IGNORECASE
)
# Still cameras' rule for file names: four characters, which chapters may change, then the take's number.
_DCF_NAME = re.compile(r"(?!CAM|CH)([A-Z]{2}[A-Z\d_]{2})(\d{4})")


@dataclass(frozen=True)
class Group:
    name: str
    clips: Sequence[Clip]  # in the order of their names
    layouts: Sequence[Layout]

    @classmethod
    def of(cls, name: str, clips: Iterable[Clip], weigh: Weigh) -> "Group":
        ordered = sorted(clips, key=lambda clip: _path_order(clip.path))
        return cls(name, ordered, weigh(ordered))


def identity_of(path: Path) -> Hashable:
    """The words of a path, without its times, counters and codes."""
    stem = path.stem[0] if _DCF_NAME.fullmatch(path.stem) else name_of(path)
    return _folder_words(path), stem.casefold()


def name_of(path: Path) -> str:
    """'door_002' and 'door 2024-03-01 23.10.00' give 'door', and 'cam2' stays as it is."""
    stem = unicodedata.normalize("NFKC", path.stem)
    if dcf := _DCF_NAME.fullmatch(stem):
        return dcf[1].rstrip("_0123456789")
    # A date may look like a camera's number, as in 'cam_26-10-2025'.
    for stamp in plain_stamps(stem.lower())[:1]:
        stem = f"{stem[: min(stamp.spans)[0]]}__{stem[max(stamp.spans)[1] :]}"
    name, end = "", 0
    for word in _words(stem):
        between = stem[end : word.start()]
        name += (between if len(between) == 1 else "_") * bool(name) + word[0]
        end = word.end()
    return name or NAMELESS


def folder_name_of(path: Path) -> str:
    """The nearest folder that is more than a date or an hour."""
    folders = [*reversed(path.absolute().parent.parts[1:]), ""]
    return next((folder for folder in folders if _words(folder)), folders[0])


def group_clips(clips: Iterable[Clip], weigh: Weigh) -> list[Group]:
    ordered = sorted(clips, key=lambda clip: _path_order(clip.path))
    by_words = _bucketed(ordered, lambda clip: identity_of(clip.path))
    neighbours = _bucketed(by_words, lambda some: _neighbourhood(some[0].path))
    return [group for near in neighbours for group in _merged(near, weigh)]


def _words(text: str) -> list[re.Match[str]]:
    return [match for match in _WORD.finditer(text) if match[1] or match[2]]


def _folder_words(path: Path) -> tuple[str, ...]:
    return tuple(word[0] for word in _words(text_of(path).rpartition("/")[0]))


def _neighbourhood(path: Path) -> Hashable:
    return _folder_words(path), tuple(word[1] for word in _words(name_of(path).lower()) if word[1])


def _path_order(path: Path) -> list[list[str | int]]:
    """A take's chapters come before the next take, though its number stands last."""
    stem = f"{dcf[2]} {dcf[1]}" if (dcf := _DCF_NAME.fullmatch(path.stem)) else path.stem
    return [natural_key(part) for part in (*path.absolute().parent.parts, stem)]


def _bucketed(items: Iterable[T], key: Callable[[T], Hashable]) -> list[list[T]]:
    buckets: dict[Hashable, list[T]] = defaultdict(list)
    for item in items:
        buckets[key(item)].append(item)
    return list(buckets.values())


def _merged(named: list[list[Clip]], weigh: Weigh) -> Iterator[Group]:
    """One camera may name its clips in several ways, as for 'alarm' and 'schedule', or at random."""
    if len(named) > 1:
        clips = sorted((clip for some in named for clip in some), key=lambda clip: _path_order(clip.path))
        layouts = weigh(clips)
        if layouts and _is_tidy(best := layouts[0]) and len(best.order) == len(clips):
            names = [identity_of(clips[number].path) for number in best.order]
            takes_turns = any(names[n] != names[n + 1] for n in best.abutting.nonzero()[0])
            if takes_turns or len(named) > _MOST_CAMERAS:
                usual = max(named, key=len)
                is_random = 2 * len(named) > len(clips) > 2
                yield Group(NAMELESS if is_random else name_of(usual[0].path), clips, layouts)
                return
    for clips in named:
        yield from _split(Group(name_of(clips[0].path), clips, weigh(clips)), weigh)


def _is_tidy(layout: Layout) -> bool:
    return not (layout.chained.any() or layout.overlapping.any())


def _split(group: Group, weigh: Weigh) -> list[Group]:
    """Cameras that differ only by a number in their paths give themselves away by filming at once."""
    clips = group.clips
    if len(clips) == 1 or (group.layouts and _is_tidy(group.layouts[0])):
        return [group]
    fields = {clip: _fields(clip.path) for clip in clips}
    for key in fields[clips[0]]:
        parts = _bucketed(clips, lambda clip: (field := fields[clip].get(key)) and field[0])  # noqa: B023
        if not 1 < len(parts) <= _MOST_CAMERAS or not all(key in fields[part[0]] for part in parts):
            continue
        groups = [Group(f"{group.name} {fields[part[0]][key][0]}", part, weigh(part)) for part in parts]
        if _are_cameras(groups, fields[clips[0]][key]):
            return groups
    return [group]


def _fields(path: Path) -> dict[tuple[int, int], re.Match[str]]:
    """Each run of digits or of letters, by its folder's depth and its place there."""
    text, fields = text_of(path), {}
    counts: dict[int, int] = defaultdict(int)
    for match in re.finditer(r"\d+|[^\W\d_]+", text):
        depth = text.count("/", match.start())
        fields[depth, counts[depth]] = match
        counts[depth] += 1
    return fields


def _are_cameras(groups: Sequence[Group], field: re.Match[str]) -> bool:
    """`field` is what tells them apart, in the first clip of the first."""
    in_folder = "/" in field.string[field.end() :]
    if not all(group.layouts for group in groups):
        # Two cameras of one make give their files the same names, each in its own folder.
        return in_folder and len({group.clips[0].path.name for group in groups}) == 1
    layouts = [group.layouts[0] for group in groups]
    spans = stamp.spans if (stamp := layouts[0].reading.stamps[0]) else ()
    if any(start < field.end() and field.start() < end for start, end in spans):
        return False
    starts_s, ends_s = zip(*(layout.span_s for layout in layouts), strict=True)
    shortest_s = min(end_s - start_s for start_s, end_s in zip(starts_s, ends_s, strict=True))
    at_once = min(ends_s) - max(starts_s) > shortest_s / 2
    # A number after the time counts chapters, unless it recurs.
    names_a_camera = in_folder or bool(spans and field.end() <= spans[0][0])
    recurs = all(len(each.order) - each.chained.sum() > 1 for each in layouts)
    return (
        at_once
        and (names_a_camera or recurs)
        and all(each.overlapping.sum() <= len(each.order) / 10 for each in layouts)
    )
