"""The formats that can be written, and which one a file's name asks for. Light enough for `--help`."""

from dataclasses import dataclass
from pathlib import Path

from workbench.model.errors import InputError


@dataclass(frozen=True)
class Format:
    name: str  # as given to --format
    title: str
    suffixes: tuple[str, ...]  # the first is the usual one
    keeps: str


TRACK_FORMATS = (
    Format("csv", "CSV table", (".csv",), "Every field: status, flag, note and measurements."),
    Format("bids", "BIDS events", (".tsv",), "Every field: status, flag, note and measurements."),
    Format("edf", "EDF+ annotations", (".edf",), "Times and labels, and the recording's start time."),
    Format("elan", "ELAN", (".eaf",), "Labels, and times to the millisecond."),
    Format("audacity", "Audacity labels", (".txt",), "Times and labels."),
    Format("boris", "BORIS spreadsheet", (".xlsx",), "Labels, notes, and times to the millisecond."),
)
SIGNAL_FORMATS = (
    Format(
        "edf", "EDF+", (".edf",), "16 bits a sample; a channel that needs more is rounded, with a warning."
    ),
    Format("bdf", "BDF+", (".bdf",), "24 bits a sample."),
    Format("csv", "CSV table", (".csv", ".csv.gz"), "Every digit, and every sample's own time. Large."),
)


def format_for(path: Path, formats: tuple[Format, ...], name: str | None = None) -> str:
    """The format called `name`, else the one that the suffix stands for."""
    for each in formats:
        if name == each.name or (name is None and path.name.lower().endswith(each.suffixes)):
            return each.name
    what = "Signals" if formats is SIGNAL_FORMATS else "A track"
    if name is not None:
        names = ", ".join(each.name for each in formats)
        raise InputError(f"{what} cannot be written as '{name}'. The formats are: {names}.")
    endings = ", ".join(f"{each.suffixes[0]} ({each.title})" for each in formats)
    raise InputError(f"{what} cannot be written to {path.name}. End the name in one of: {endings}.")
