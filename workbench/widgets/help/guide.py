"""A few sentences that take a newcomer through the main job. Each gives way once it has been followed."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QObject

from workbench.model.document import Document
from workbench.widgets.shell import preferences
from workbench.widgets.shell.window import MainWindow

_TOPIC, _SEEN, _REACHED = "guide", "guide_seen", "guide_reached"
# Beside the ids of actions, two things that a user can do in several ways.
_RESHAPED, _REPORT_STEP = "reshaped a segment", "went to the report step"


@dataclass(frozen=True)
class _Tip:
    text: str
    done_by: tuple[str, ...]


_TIPS = (
    _Tip(
        "The pale bars are what the detector takes for scratching. Press Shift+Space to replay the selected "
        "one beside the video.",
        ("go.replay", "go.play"),
    ),
    _Tip(
        "Press A to accept it or R to reject it; either goes on to the next. Ctrl+Z undoes.",
        ("score.accept", "score.reject"),
    ),
    _Tip(
        "Drag a bar's edge to correct it, or drag along an empty part of its row to add one. The figures "
        "below follow: TST% is total scratching time, as a share of the night.",
        (_RESHAPED,),
    ),
    _Tip(
        "The five steps above show where the night stands, and the blue button does what comes next. "
        "Click Report to compare your track with the camera.",
        (_REPORT_STEP,),
    ),
    _Tip(
        "Every edit is on the disk already. F1 opens the manual, and Ctrl+K finds any command. To load your "
        "own night, drop its files here.",
        ("help.manual", "help.search", "files.import"),
    ),
)


def offer(window: MainWindow) -> None:
    workspace = window.workspace
    if (
        workspace.document.simulated
        and workspace.track
        and not (workspace.blind or preferences.get(_SEEN, False))
    ):
        _Guide(window, min(preferences.get(_REACHED, 0), len(_TIPS) - 1))


def start(window: MainWindow) -> None:
    window.workspace.set_step("review")
    (window.workspace.findChild(_Guide) or _Guide(window, 0)).show_tip(0)


class _Guide(QObject):
    def __init__(self, window: MainWindow, place: int) -> None:
        super().__init__(window.workspace)
        self._banners, self._workspace = window.banners, window.workspace
        window.commands.ran.connect(self._note)
        self._workspace.changed.connect(self._follow_edit)
        self._workspace.mode_changed.connect(self._follow_step)
        self.show_tip(place)

    def show_tip(self, place: int) -> None:
        self._place = place
        preferences.put(_REACHED, place)
        if place == len(_TIPS):
            preferences.put(_SEEN, True)
            self._banners.remove(_TOPIC)
            return
        finish = partial(self.show_tip, len(_TIPS))
        onward = ("Next", partial(self.show_tip, place + 1)), ("Skip", finish)
        buttons = onward if place + 1 < len(_TIPS) else (("Done", finish),)
        text = f"{place + 1} of {len(_TIPS)}.  {_TIPS[place].text}"
        self._banners.post(_TOPIC, text, *buttons, closable=False)

    def _note(self, done: str) -> None:
        """Someone who is a tip ahead is not held back."""
        if _TOPIC in self._banners.texts:
            for place, tip in list(enumerate(_TIPS))[self._place : self._place + 2]:
                if done in tip.done_by:
                    self.show_tip(place + 1)

    def _follow_edit(self, before: Document) -> None:
        track = self._workspace.track
        old = before.tracks.get(track.name) if track and _TOPIC in self._banners.texts else None
        if track and old and not np.array_equal(old.segments.spans, track.segments.spans):
            self._note(_RESHAPED)

    def _follow_step(self) -> None:
        if self._workspace.step == "report":
            self._note(_REPORT_STEP)
