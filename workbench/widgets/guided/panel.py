"""The guided review's panel: the question, its keys, and the estimate so far."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QWidget

from workbench.analysis.review import wording
from workbench.analysis.review.state import ReviewState
from workbench.model.intervals import total_s
from workbench.widgets.guided.guide import Guide
from workbench.widgets.guided.range_bar import RangeBar
from workbench.widgets.review.debounce import Debounce
from workbench.widgets.review.span_bars import SpanBars
from workbench.widgets.shell import kit
from workbench.widgets.shell.window import MainWindow

_PRECISIONS = (5.0, 10.0, 15.0, 20.0, 30.0)
_ABOUT = (
    "Watch about ten minutes, chosen for you, instead of the whole night. You get TST%, the share of the "
    "time spent scratching, with a 95 % range that allows for false and missed bouts."
)


class GuidedPanel(QWidget):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._workspace = workspace = window.workspace
        self._guide, actions = workspace.service(Guide), window.commands.actions

        def key_button(text: str, action_id: str, tip: str) -> QPushButton:
            button = kit.button(text, actions[action_id].trigger, tip)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # or Space would press it, and not play
            workspace.service(Debounce).guard(button)
            return button

        self.about = kit.label(_ABOUT, wrap=True)
        self.start = kit.button("Start (G)", actions["guided.start"].trigger, icon="play", primary=True)
        self.start.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.question, self.advice = kit.Line("heading"), kit.Line("muted")
        self.bars = SpanBars(workspace.timeline, "What A marks as scratching", 1)
        answers = kit.row(
            key_button("A  Scratching", "score.accept", "Scratching, where the bar shows"),
            key_button("R  None", "score.reject", "No scratching in this stretch"),
            key_button("U  Cannot tell", "guided.unclear", "The range will allow for either answer"),
        )
        self._asking = QWidget()
        self._asking.setLayout(kit.column(self.question, self.bars, answers, self.advice))
        self.estimate, self.verdict, self.effort = kit.Line("heading"), kit.Line(), kit.Line("muted")
        self.range = RangeBar()
        self.precision = kit.combo("Precision", tip="How near the estimate both limits should come")
        self.precision.setMinimumContentsLength(5)
        self.precision.activated.connect(self._choose_precision)
        self.assumptions = kit.label(wording.assumptions_text(workspace.document), "muted", wrap=True)
        self._figures = QWidget()
        self._figures.setLayout(
            kit.column(
                self.estimate,
                self.range,
                kit.row(self.verdict, self.precision),
                self.effort,
                self.assumptions,
            )
        )
        page = kit.column(self.about, self._asking, kit.row(self.start, None), self._figures, None, margin=6)
        for layout in (page, self._asking.layout(), self._figures.layout()):
            assert layout
            layout.setSpacing(3)
        self.setLayout(page)
        self._stage = window.stage
        self._guide.changed.connect(self._update)
        self._update()

    def _choose_precision(self) -> None:
        self._guide.aim_for(self.precision.currentData())
        kit.focus(self._stage)

    def _update(self) -> None:
        guide, state = self._guide, self._guide.state
        estimate, track = state and state.estimate, guide.track
        asking = guide.item is not None
        self.about.setVisible(not estimate)
        self._asking.setVisible(asking)
        self._figures.setVisible(bool(estimate))
        self.start.setVisible(not asking and not (estimate and not estimate.left))
        if not asking:
            self.start.setText("Go on (G)" if estimate else "Start (G)")
            self.start.setEnabled(bool(track and not track.signed_by))
            self.about.setText(_ABOUT + "\n\nDetect scratching first." * (track is None))
        if state and estimate:
            self.estimate.say(f"Estimated TST% {wording.range_text(estimate)}")
            self.range.show_estimate(estimate)
            self.verdict.say(wording.precision_text(estimate))
            self.effort.say(wording.effort_text(estimate))
            choices = sorted({*_PRECISIONS, estimate.precision_percent})
            kit.fill(self.precision, [(f"±{each:g} %", each) for each in choices], estimate.precision_percent)
            self.precision.setEnabled(not state.track.signed_by)
            self._ask(state)

    def _ask(self, state: ReviewState) -> None:
        if (item := self._guide.item) is None:
            return
        length_s, spans = item.end_s - item.start_s, state.suggested(item)
        self.question.say(f"{item.reason.capitalize()} · {length_s:.1f} s")
        self.bars.show_spans((item.start_s, item.end_s), [(f"{total_s(spans):.1f} s", spans)])
        if state.reaches_beyond(item):
            self.advice.say("Part of a proposal: Shift+R rejects all of it. [ ] move its edges.")
        else:
            self.advice.say("Wrong edges? Set them with [ and ], then A. Shift+Space replays.")
