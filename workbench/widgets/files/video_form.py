"""What a user can say about a camera in the import dialog. It holds for all of that camera's clips."""

from datetime import datetime

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from workbench.analysis.importing.anchors import start_text
from workbench.analysis.importing.options import FileChoices, parse_frame_rate_hz, parse_start
from workbench.model.errors import InputError
from workbench.model.source import Source
from workbench.widgets.shell import kit


class VideoForm(QWidget):
    answered = Signal(dict)  # fields of `FileChoices`
    refused = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.placed_by = kit.Line("muted")
        self.camera = kit.named(QLineEdit(), "Camera", "Clips with the same name here play as one camera")
        self.start = kit.named(QLineEdit(), "Camera starts", "Moves all its clips, which keep their distance")
        self.rate = kit.named(QLineEdit(), "Frames a second", "For a video that plays too fast or too slowly")
        self.ran_on = kit.named(
            QCheckBox("The camera ran on"), "The camera ran on", "A jump of its clock was no pause in filming"
        )
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow(self.placed_by)
        for field in (self.camera, self.start, self.rate):
            form.addRow(field.accessibleName(), field)
            field.editingFinished.connect(self._collect)
        form.addRow("", self.ran_on)
        self.ran_on.clicked.connect(self._collect)

    def show_clip(self, choices: FileChoices, placed: Source | None, camera_start: datetime | None) -> None:
        video = placed.video if placed else None
        self.placed_by.say(
            f"Placed by {placed.placed_by or 'nothing: it starts with the session'}." if placed else ""
        )
        given_start = start_text(choices.camera_start).replace("T", " ") if choices.camera_start else ""
        found_start = start_text(camera_start).replace("T", " ") if camera_start else "2024-03-01 22:30:00"
        for field, given, found in (
            (self.camera, choices.camera, video.camera if video else ""),
            (self.start, given_start, found_start),
            (
                self.rate,
                f"{choices.frame_rate_hz:g}" if choices.frame_rate_hz else "",
                f"{video.n_frames / video.duration_s:.4g}" if video and video.duration_s else "",
            ),
        ):
            field.setPlaceholderText(found)
            if not (field.hasFocus() and field.isModified()):
                field.setText(given)
        self.ran_on.setChecked(choices.close_jumps)

    def _collect(self) -> None:
        try:
            rate = self.rate.text().strip()
            answers = {
                "camera": self.camera.text().strip(),
                "camera_start": parse_start(self.start.text()),
                "frame_rate_hz": parse_frame_rate_hz(rate) if rate else None,
                "close_jumps": self.ran_on.isChecked(),
            }
        except InputError as error:
            self.refused.emit(str(error))
            return
        for field in (self.camera, self.start, self.rate):
            field.setModified(False)
        self.refused.emit("")
        self.answered.emit(answers)
