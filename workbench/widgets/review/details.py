"""The selected segment's details, to read and to edit."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from workbench.analysis.scratch.record import ScratchRun
from workbench.model import segment_edits
from workbench.model.document import Document
from workbench.model.edit import Edit
from workbench.model.segments import POSSIBLE_SCRATCH, SCRATCH, SITES, Segment
from workbench.widgets.review.scoring import Scoring
from workbench.widgets.shell import kit
from workbench.widgets.shell.window import MainWindow
from workbench.widgets.traces import labels

_MOST_LABELS = 40


class SegmentField(QLineEdit):
    """One line of the selected segment. Typing goes to the segment it began on, whatever is selected next."""

    def __init__(
        self,
        window: MainWindow,
        name: str,
        read: Callable[[Segment], str],
        write: Callable[[Document, str, Segment, str], Edit],
    ) -> None:
        super().__init__()
        kit.named(self, name, f"{name}; Enter keeps it and returns to the traces")
        self._workspace, self._read, self._write = window.workspace, read, write
        self._showing: tuple[str, int] | None = None
        self.editingFinished.connect(self._commit)
        self.returnPressed.connect(lambda: kit.focus(window.stage))
        self._workspace.settling.connect(self._commit)
        self._workspace.service(Scoring).queue_changed.connect(self._follow)
        self._follow()

    @classmethod
    def of_text(cls, window: MainWindow, field: str) -> "SegmentField":
        def write(document: Document, track: str, segment: Segment, text: str) -> Edit:
            return segment_edits.describe(document, track, segment, **{field: text})

        return cls(window, field.capitalize(), lambda segment: getattr(segment, field), write)

    def _commit(self) -> None:
        if not self.isModified() or self._showing is None:
            return
        self.setModified(False)
        (name, segment_id), text = self._showing, self.text().strip()
        track = self._workspace.document.tracks.get(name)
        if track and (segment := track.segments.get(segment_id)) and text != self._read(segment):
            self._workspace.apply(lambda document: self._write(document, name, segment, text))
            self._follow()

    def _follow(self) -> None:
        track, segment = self._workspace.track, self._workspace.segment
        if self._showing != (track and segment and (track.name, segment.id)):
            self._commit()
        track, segment = self._workspace.track, self._workspace.segment
        self._showing = (track.name, segment.id) if track and segment else None
        self.setEnabled(segment is not None)
        self.setReadOnly(bool(track and track.signed_by))
        if not self.isModified():
            self.setText(self._read(segment) if segment else "")
            self.setCursorPosition(0)


class DetailsPanel(QWidget):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._workspace = workspace = window.workspace
        scoring = workspace.service(Scoring)

        def start(document: Document, track: str, segment: Segment, text: str) -> Edit:
            start_s = workspace.parse_time(text)
            return segment_edits.resize(
                document, track, segment, start_s, segment.end_s if segment.duration_s else start_s
            )

        def end(document: Document, track: str, segment: Segment, text: str) -> Edit:
            return segment_edits.resize(document, track, segment, segment.start_s, workspace.parse_time(text))

        self.start = SegmentField(
            window, "Start", lambda segment: workspace.time_text(segment.start_s, 3), start
        )
        self.end = SegmentField(window, "End", lambda segment: workspace.time_text(segment.end_s, 3), end)
        self.note, self.flag = SegmentField.of_text(window, "note"), SegmentField.of_text(window, "flag")
        self.flag.setPlaceholderText("Not flagged")
        self.label, self.site = kit.combo("Label"), kit.combo("Site", tip="Where on the body")
        self.label.activated.connect(
            lambda: scoring.edit(segment_edits.describe, label=self.label.currentData())
        )
        self.site.activated.connect(
            lambda: scoring.edit(segment_edits.describe, site=self.site.currentData())
        )
        self.measured = kit.label("", "muted", wrap=True)
        self.measured.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        form = QFormLayout()
        form.setContentsMargins(8, 8, 8, 8)
        form.addRow("From", kit.row(self.start, kit.label("to"), self.end))
        what = kit.row(self.label, kit.label("on"), self.site)
        what.setStretch(0, 1)
        what.setStretch(2, 1)
        form.addRow("Label", what)
        form.addRow("Flag", self.flag)
        form.addRow("Note", self.note)
        form.addRow(self.measured)
        self._form = QWidget()
        self._form.setLayout(form)
        self._empty = kit.hint("Select a segment to see its details: click one, or press N.")
        self.setLayout(kit.column(self._form, self._empty))
        scoring.queue_changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        track, segment = self._workspace.track, self._workspace.segment
        self._form.setVisible(segment is not None)
        self._empty.setVisible(segment is None)
        if track is None or segment is None:
            return
        usual = (SCRATCH, POSSIBLE_SCRATCH) if track.topic == "scratch" else ()
        in_track = sorted(set(track.segments.columns["label"]))[:_MOST_LABELS]
        choices = dict.fromkeys([*usual, *labels.defined(self._workspace.document), *in_track, segment.label])
        kit.fill(self.label, choices, segment.label)
        kit.fill(
            self.site,
            [("unknown site", ""), *filter(None, dict.fromkeys([*SITES, segment.site]))],
            segment.site,
        )
        facts = {
            "length_s": segment.duration_s,
            "confidence": segment.confidence,
        }
        known = {
            name: value for name, value in (facts | dict(segment.measurements)).items() if value is not None
        }
        unit = f" {ScratchRun.of(track).intensity_unit}"
        self.measured.setText(
            "\n".join(_fact(name, value) + unit * (name == "intensity") for name, value in known.items())
        )


def _fact(name: str, value: object) -> str:
    text = f"{value:.4g}" if isinstance(value, float) else str(value)
    for suffix, unit in (("_s", " s"), ("_hz", " Hz")):
        if name.endswith(suffix):
            name, text = name.removesuffix(suffix), text + unit
    return f"{name.replace('_', ' ').capitalize()}: {text}"
