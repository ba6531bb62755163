"""The sleep stages of a hypnogram, and the ways in which scoring programs spell them."""

import re
import unicodedata
from typing import Literal

WAKE, N1, N2, N3, REM = "wake", "N1", "N2", "N3", "REM"
SLEEP = "sleep"  # asleep, in a stage that is not told
UNSCORED = "unscored"
ASLEEP = (N1, N2, N3, REM, SLEEP)
EPOCH_S = 30.0
MOST_EPOCHS = 200_000  # in one hypnogram: ten weeks

StageCodes = Literal["rem4", "rem5", "wake1", "wake5", "sleep1", "sleep0"]
CODES: dict[StageCodes, dict[int, str]] = {
    "rem4": dict(enumerate((WAKE, N1, N2, N3, REM))),
    "rem5": dict(enumerate((WAKE, N1, N2, N3, N3, REM))),
    "wake1": dict(enumerate((WAKE, N1, N2, N3, REM), 1)),
    "wake5": dict(enumerate((N3, N3, N2, N1, REM, WAKE))),
    "sleep1": {0: WAKE, 1: SLEEP},
    "sleep0": {0: SLEEP, 1: WAKE},
}
CODE_TITLES: dict[StageCodes, str] = {
    "rem4": "0 wake, 1 to 3 NREM, 4 REM",
    "rem5": "0 wake, 1 to 4 NREM, 5 REM",
    "wake1": "1 wake, 2 to 4 NREM, 5 REM",
    "wake5": "5 wake, 4 REM, 3 to 0 NREM",
    "sleep1": "0 wake, 1 sleep",
    "sleep0": "1 wake, 0 sleep",
}

_PREFIX = r"(?:sleep )?(?:stage|stadium)? ?"
_NUMBERED = r"(?:n|s|nrem ?|non ?rem ?|(?<=stage)|(?<=stage )|(?<=stadium ))"
_SPELLINGS = {
    WAKE: rf"w|wk|wake|awake|wakefulness|waso|wach|覚醒|{_NUMBERED}0",
    N1: rf"{_NUMBERED}1",
    N2: rf"{_NUMBERED}2",
    N3: rf"{_NUMBERED}[34]|sws|deep",  # the AASM's N3 is Rechtschaffen and Kales's stages 3 and 4
    REM: r"r|rem|レム(?:睡眠)?",
    SLEEP: r"s|sleep|asleep|nrem|non ?rem|light|core|睡眠|ノンレム(?:睡眠)?",
    UNSCORED: r"\?|u|uns|unscored|not scored|unknown|no stage|n a|m|mt|mvt|movement time|a|arte?i?fact",
}
_PATTERNS = {stage: re.compile(rf"{_PREFIX}(?:{words})(?: sleep)?") for stage, words in _SPELLINGS.items()}


def stage_of(label: str) -> str | None:
    """'Sleep stage 2', 'S2' and 'Stage 2 sleep|2' all give N2. A bare number is a code, and gives None."""
    text = unicodedata.normalize("NFKC", label).casefold().partition("|")[0]
    words = " ".join(re.findall(r"[^\W_]+|\?", text))
    return next((stage for stage, pattern in _PATTERNS.items() if pattern.fullmatch(words)), None)
