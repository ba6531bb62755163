"""Guesses what a channel measures from its name, its unit and its file's name."""

import functools
import re
import unicodedata
from collections.abc import Sequence

from workbench.io.readers.contract import ChannelHeader
from workbench.model.channel import Role
from workbench.model.document import Document
from workbench.model.edit import Edit, PutRole
from workbench.model.progress import Progress

_BED = r"piezo|pzt|\bbcg\b|ballisto|load ?cell|geophone|\bbed\b|pvdf|圧電|ピエゾ|ベッド|ロードセル"
_HAND = r"\b(hand|finger|wrist|ring)\b|手"

# The first match wins, so what is often confused with a later role comes before it.
_BY_NAME = (
    (
        Role.OTHER,
        r"\b(e[eo]g|s[pa]o|oxygen|temp\w*|lux|light|batt\w*|status|button|marker|eda|gsr|hr v|bpm|rate"
        r"|mag|magnet\w*|compass|quat\w*|humidity)\b|温度|心拍数|脈拍数|呼吸数|酸素",
    ),
    (Role.ECG, r"\b(e[ck]g|ml ?ii+|av[rlf])\b|electrocardio|^(lead )?i{1,3}$|心電"),
    (Role.EMG, r"\bs?emg|electromyo|筋電"),
    (Role.PPG, r"\b(ppg|bvp|pulse wave|pulse ox\w*|oximeter)\b|pleth|^pulse$|脈波|オキシメ"),
    (
        Role.BREATHING,
        r"\b(resp|respirat\w*|rsp|breath\w*|thor|thorax|thoracic|abd|abdo\w*|(air)?flow|nasal|effort)\b|呼吸",
    ),
    (Role.GYRO, r"\bgyr|angular|rotation rate|^g ?[xyz]$|ジャイロ|角速度"),
    (Role.ACCEL, r"\bacc(el\w*|l|[xyz])?\b|^a ?[xyz]$|加速度"),
    (Role.STRAIN, r"strain|\bst ch\b|ひずみ|歪"),
    (
        Role.MIC,
        rf"\bmic\b|microphone|\baudio|\bsound|ceramic sheet|マイク|音|(?=.*({_HAND})).*(piezo|ceramic|圧電)",
    ),
    (Role.BED, _BED),
)
_BY_UNIT = {
    Role.ACCEL: ("g", "mg", "m/s^2", "m/s2", "m/(s^2)", "m/s/s", "ms-2", "gal"),
    Role.GYRO: ("deg/s", "deg/sec", "°/s", "dps", "rad/s", "rad/sec"),
    Role.STRAIN: ("μst", "ust", "με", "ue", "microstrain", "strain"),
}
_ANONYMOUS = re.compile(
    r"(?:(?:ch|channel|ai|col|column|sensor|value|data|signal|axis|ha|[a-z]|\d+)(?: |$))*"
)
_LEGS = {"hl": Role.PIEZO_HL, "hr": Role.PIEZO_HR, "fl": Role.PIEZO_FL, "fr": Role.PIEZO_FR}
_VOLTS = ("", "v", "mv", "uv", "μv", "volt", "volts")


def guess_role(
    channel: ChannelHeader, file_stem: str, neighbours: Sequence[str] = (), audio: bool = False
) -> Role:
    """`neighbours` are the descriptions, or else the names, of all channels in the same file."""
    if channel.grid:
        return Role.MAT
    if channel.role:
        return channel.role
    if channel.unit.casefold() in ("bpm", "/min", "1/min"):  # a figure worked out from a signal
        return Role.OTHER
    if channel.description:
        described = guess_role(ChannelHeader(name=channel.description, unit=channel.unit), "", neighbours)
        if described != Role.OTHER:
            return described
    name, unit = _words(channel.name), unicodedata.normalize("NFKC", channel.unit).casefold().replace(" ", "")
    by_name, by_file = _named(name), _named(_words(file_stem))
    if name == "pulse" and any(re.search(r"s[pa]o ?2|oxygen", other, re.IGNORECASE) for other in neighbours):
        return Role.OTHER  # an oximeter's pulse rate
    by_unit = next((role for role, units in _BY_UNIT.items() if unit in units), None)
    if by_name in (None, Role.BED) and not by_unit:
        # A bare 'HR' is a heart rate, unless its surroundings speak of a bed's legs.
        among_legs = len({_leg(_words(other), True) for other in neighbours} - {None}) > 1
        on_bed = Role.BED in (by_name, by_file) or among_legs or name.startswith("e ")
        if leg := _leg(name, on_bed):
            return leg
    if by_name or by_unit:
        return by_name or by_unit or Role.OTHER
    # A file's name speaks only for channels whose own names say nothing.
    anonymous = _ANONYMOUS.fullmatch(name) or len(neighbours) <= 1
    if any(_named(_words(other)) == by_file for other in neighbours):
        by_file = None  # the file is named after those others
    if by_file == Role.BED and anonymous and unit in _VOLTS:
        return (_leg(_words(file_stem), True) if len(neighbours) <= 1 else None) or Role.BED
    if by_file and by_file != Role.BED and anonymous:
        return by_file
    return Role.MIC if audio else Role.OTHER


def role_given(name: str, rules: Sequence[tuple[str, Role]]) -> Role | None:
    """The role that the user's last matching rule gives. Only `*` is special, and case is ignored."""
    return next((role for pattern, role in reversed(rules) if matches(pattern, name)), None)


def role_edit(document: Document, rules: Sequence[tuple[str, Role]], progress: Progress) -> Edit:
    """Give the channels of a session the roles that the rules name."""
    for pattern, _ in rules:
        if not any(matches(pattern, name) for name in document.channels):
            names = ", ".join(document.channels) or "none"
            progress.warn(f"--role {pattern} matches no channel. The channels are: {names}.")
    given = {name: role_given(name, rules) for name in document.channels}
    changes = [
        PutRole(name, role) for name, role in given.items() if role and role != document.channels[name].role
    ]
    return Edit("Change roles", tuple(changes))


def matches(pattern: str, name: str) -> bool:
    return bool(re.fullmatch(".*".join(map(re.escape, re.split(r"\*+", pattern))), name, re.IGNORECASE))


@functools.lru_cache(maxsize=4096)
def _words(text: str) -> str:
    """'AccelX_2' as 'accel x 2'."""
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Za-z])(?=[^A-Za-z])|(?<=[^A-Za-z])(?=[A-Za-z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


@functools.lru_cache(maxsize=4096)
def _named(words: str) -> Role | None:
    return next((role for role, pattern in _BY_NAME if re.search(pattern, words)), None)


@functools.lru_cache(maxsize=4096)
def _leg(words: str, on_bed: bool) -> Role | None:
    if short := re.search(r"(?:\b|^e)([hf][lr])\b", words):
        return _LEGS[short[1]] if on_bed or short[1] != "hr" else None
    end = (
        "h" if re.search(r"\bhead|頭|枕", words) else "f" if re.search(r"\b(foot|feet)|足|脚", words) else ""
    )
    side = (
        "l" if re.search(r"left\b|\bl\b|左", words) else "r" if re.search(r"right\b|\br\b|右", words) else ""
    )
    return _LEGS.get(end + side)
