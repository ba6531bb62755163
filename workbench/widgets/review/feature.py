from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QLineEdit

from workbench.model import segment_edits
from workbench.widgets.review import clinician, dialogs
from workbench.widgets.review.debounce import Debounce
from workbench.widgets.review.details import DetailsPanel
from workbench.widgets.review.hold import Hold
from workbench.widgets.review.identity import ClinicianName
from workbench.widgets.review.label_keys import LabelKeys
from workbench.widgets.review.panel import ReviewPanel
from workbench.widgets.review.scoring import Scoring
from workbench.widgets.review.strips import FiguresStrip, ScoringStrip
from workbench.widgets.shell import kit
from workbench.widgets.shell.feature import Action, Feature, Panel, View
from workbench.widgets.shell.window import MainWindow


def _scoring(method: Callable[..., object], *arguments: object) -> Callable[[MainWindow], object]:
    return lambda window: method(window.workspace.service(Scoring), *arguments)


def _write_note(window: MainWindow) -> None:
    panel = window.docks.show("clinician" if window.workspace.clinician else "details")
    assert isinstance(panel, DetailsPanel | clinician.ClinicianPanel)
    kit.focus(panel.note)
    panel.note.end(False)


def _let_go(window: MainWindow) -> None:
    """A field takes the letters for itself, so the first Esc only leaves it."""
    if isinstance(QApplication.focusWidget(), QLineEdit | QAbstractSpinBox):
        kit.focus(window.stage)
    else:
        window.workspace.service(Scoring).let_go()


def _opened(window: MainWindow) -> None:
    deciding = (f"score.{name}" for name in ("accept", "reject", "flag", "merge", "delete"))
    window.workspace.service(Debounce).guard(*(window.commands.actions[each] for each in deciding))
    LabelKeys(window.stage, window.workspace)
    ClinicianName(window)


_go = partial(Action, menu="Go", while_blind=True, enabled=lambda w: w.workspace.track)
_mark = partial(Action, menu="Score", while_blind=True)
_on_track = partial(Action, menu="Score", while_blind=True, enabled=lambda w: w.workspace.track)
_on_segment = partial(Action, menu="Score", while_blind=True, enabled=lambda w: w.workspace.segment)

FEATURE = Feature(
    actions=(
        _go(id="go.replay", text="Replay the segment", icon="replay", keys=("Shift+Space",), order=1,
            enabled=lambda w: w.workspace.segment or w.workspace.service(Scoring).leader,
            run=_scoring(Scoring.replay)),
        _go(id="go.loop", text="Loop each segment", icon="repeat", keys=("L",), order=2,
            checked=lambda w: w.workspace.service(Scoring).loop, run=_scoring(Scoring.toggle_loop)),
        _go(id="go.next", text="Next segment", icon="chevron-right", keys=("N",), order=10, repeats=True,
            run=_scoring(Scoring.step, 1)),
        _go(id="go.previous", text="Previous segment", icon="chevron-left", keys=("P",), order=11,
            repeats=True, run=_scoring(Scoring.step, -1)),
        _on_track(id="score.accept", text="Accept", icon="check", keys=("A",), order=0,
                  tip="Accept, and go to the next", run=_scoring(Scoring.accept)),
        _on_track(id="score.reject", text="Reject", icon="close", keys=("R",), order=1,
                  tip="Reject, and go to the next", run=_scoring(Scoring.reject)),
        _on_segment(id="score.flag", text="Flag", icon="flag-outline", keys=("F",), order=2,
                    tip="Ask for another look, and go to the next", run=_scoring(Scoring.flag)),
        _mark(id="score.accept_confident", text="Accept all confident…", icon="check-all", order=3,
              keys=("Shift+A",), tip="Accept every undecided segment above a confidence",
              enabled=lambda w: w.workspace.track, run=dialogs.ask_accept_confident),
        _mark(id="score.start", text="Set start at the cursor", icon="ray-start", keys=("[",), order=10,
              tip="Away from the selected segment, this begins a new one", run=_scoring(Scoring.set_start)),
        _mark(id="score.end", text="Set end at the cursor", icon="ray-end", keys=("]",), order=11,
              run=_scoring(Scoring.set_end)),
        _mark(id="score.hold", text="Mark while held", icon="gesture-tap-hold", keys=("H",), order=12,
              tip="Hold the key for as long as the scratching plays",
              run=lambda w: w.workspace.service(Hold).press()),
        _mark(id="score.let_go", text="Drop the mark or selection", keys=("Esc",), order=13, run=_let_go),
        _mark(id="score.split", text="Split at the cursor", icon="content-cut", keys=("S",), order=20,
              enabled=lambda w: w.workspace.track, run=_scoring(Scoring.split)),
        _on_segment(id="score.merge", text="Merge with the next", icon="arrow-collapse-horizontal",
                    keys=("M",), order=21,
                    run=_scoring(Scoring.edit_in_view, segment_edits.merge_with_next)),
        _on_segment(id="score.delete", text="Delete", icon="delete-outline", keys=("Del", "Backspace"),
                    order=22, run=_scoring(Scoring.edit_in_view, segment_edits.delete)),
        _on_segment(id="score.details", text="Details and note", icon="note-edit-outline", keys=("E",),
                    order=23, tip="Edit the times, label, site, flag and note", run=_write_note),
        Action(id="edit.labels", text="Labels, colours and keys…", menu="Edit", icon="tag-multiple-outline",
               order=80, while_blind=True, run=dialogs.ask_labels),
        Action(id="view.clinician", text="Clinician's view", short="Clinician", menu="View", order=0,
               icon="stethoscope", toolbar=90, keys=("Ctrl+L",),
               tip="Only the summary, the flagged segments, the video and a few traces",
               checked=lambda w: w.workspace.clinician,
               run=clinician.toggle),
    ),
    views=(View(id="scoring", build=ScoringStrip, order=10, steps=("load", "sync", "detect", "review")),
           View(id="figures", build=FiguresStrip, order=20, steps=("detect", "review"))),
    opened=_opened,
    panels=(
        Panel(id="review", title="Review", icon="format-list-checks", build=ReviewPanel,
              steps=("review",), order=10, while_blind=True),
        Panel(id="details", title="Details", icon="note-edit-outline", build=DetailsPanel,
              steps=("review",), order=11, while_blind=True),
        Panel(id="clinician", title="This night", build=clinician.ClinicianPanel, for_clinician=True,
              listed=False),
    ),
)  # fmt: skip
