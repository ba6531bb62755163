"""Messages from the layers below name command-line options. Here each becomes the window's control."""

import re

from workbench.model.advice import Advice, advice_in

# For each option, the control that does the same, and the action that leads to it.
CONTROLS: dict[str, tuple[str, str]] = {
    "role": ("Edit › Channel roles", "files.roles"),
    "reference": ("Tracks › Result and reference", "tracks.special"),
    "check": ("Analyse › Check the signals", "calibration.check"),
    "signals": ("File › Export › Export the signals", "files.export_signals"),
    "channel": ("the panel's choice of channels", ""),
    "track": ("the list of tracks", ""),
    "fill-gaps": ("'Fill gaps' in the export dialog", "files.export_signals"),
    "jobs": ("nights at once", ""),
    **{
        option: (f"'{field}' in the import dialog", "")
        for option, field in {
            "rate": "Sampling rate",
            "grid": "Pressure sheet",
            "encoding": "Text encoding",
            "date-order": "Dates",
            "time-unit": "Time column",
            "decimal": "Decimal mark",
            "part": "Part to read",
            "stage-codes": "Stage numbers",
            "frame-rate": "Frames a second",
            "close-jumps": "The camera ran on",
            "time-zone": "Time zone",
            "start-time": "Start",
            "scored-on": "Times count from",
            "join": "Files with the same channels",
            "label": "Labels",
        }.items()
    },
}
_VALUE = r"""[A-Z][A-Zx=]+\b|"[^"]*"|\S+=\S*[^\s.,;)]|dmy|mdy|s\b|[,.](?= or |$)"""
_OPTION = re.compile(rf"(?<![\w'/\\.-])--([a-z][a-z-]+)(?: (?:{_VALUE}))?")


def in_window(message: str | BaseException) -> Advice:
    """The message as the window says it, with the actions that it advises."""
    advice = advice_in(message)
    actions = list(advice.actions)

    def control(option: re.Match[str]) -> str:
        words, action = CONTROLS.get(option[1], (option[0], ""))
        actions.append(action)
        return words

    text = _OPTION.sub(control, advice.problem)
    for words, _ in CONTROLS.values():  # two values of one option have become the same control
        text = text.replace(f"{words} or {words}", words)
    return Advice(text, *dict.fromkeys(filter(None, actions)))
