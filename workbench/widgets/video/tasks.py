"""What the Video menu does."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDoubleSpinBox, QFormLayout, QLineEdit, QListWidget, QListWidgetItem

from workbench.algorithms.motion import Region
from workbench.analysis.video import clip
from workbench.analysis.video.motion import WHOLE_PICTURE, Motion, measure_motion, motion_lanes, motion_spans
from workbench.io.video.linking import VIDEO_SUFFIXES, cameras_of, part_at, parts_of, relink, rename_camera
from workbench.model.errors import InputError
from workbench.model.source import Source
from workbench.widgets.shell import kit
from workbench.widgets.video.controls import sound_popup
from workbench.widgets.video.feed import Feed
from workbench.widgets.video.sound import Sound

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow

_MEASURING = "Measuring motion"


def feed_of(window: "MainWindow") -> Feed:
    return window.workspace.service(Feed)


def part_showing(window: "MainWindow") -> Source:
    workspace, camera = window.workspace, feed_of(window).camera
    return (
        part_at(workspace.document, camera, workspace.timeline.cursor_s)
        or parts_of(workspace.document, camera)[0]
    )


def step(window: "MainWindow", direction: int) -> None:
    feed_of(window).step(direction)


def ask_sound(window: "MainWindow") -> None:
    sound_popup(window, window.workspace.service(Sound))


def next_camera(window: "MainWindow") -> None:
    feed, cameras = feed_of(window), cameras_of(window.workspace.document)
    feed.set_camera(cameras[(cameras.index(feed.camera) + 1) % len(cameras)])


def measure(window: "MainWindow", region: Region = WHOLE_PICTURE, camera: str | None = None) -> None:
    workspace, camera = window.workspace, camera or feed_of(window).camera

    def store(motion: Motion) -> None:
        if workspace.apply(motion.edit):
            workspace.lanes_wanted.emit([lane.name for lane in motion.lanes], True)
            window.notify(f"Stretches of motion: {len(motion_spans(motion.lanes))}. J jumps to the next.")

    for job in window.jobs.running:
        if job.title == _MEASURING:  # for a region that has been drawn over
            job.cancel()
    workspace.analyse(
        _MEASURING,
        lambda progress: measure_motion(workspace.session, camera=camera, region=region, progress=progress),
        store,
    )


def jump_to_motion(window: "MainWindow", direction: int) -> None:
    workspace = window.workspace
    lanes = motion_lanes(workspace.document, feed_of(window).camera)
    if not lanes:
        window.notify("Measure motion first: choose Video > Draw a motion region.")
        return
    spans = motion_spans(lanes)
    rows = np.flatnonzero((spans[:, 0] - workspace.timeline.cursor_s) * direction > 0.01)
    if len(rows):
        workspace.timeline.frame(*spans[rows[0 if direction > 0 else -1]].tolist())
    else:
        window.notify(f"There is no {'later' if direction > 0 else 'earlier'} motion.")


def ask_relink(window: "MainWindow", source: Source | None = None) -> None:
    workspace, source = window.workspace, source or part_showing(window)
    kinds = f"Videos ({' '.join(f'*{suffix}' for suffix in VIDEO_SUFFIXES)});;All files (*)"
    if paths := kit.ask_open(window, f"Find {source.name}", kinds):
        edit = window.jobs.wait("Checking the video", partial(relink, workspace.session, source, paths[0]))
        if workspace.apply(edit):
            window.notify(f"Videos relinked: {len(edit.changes)}.")


def ask_camera(window: "MainWindow") -> QDialog:
    workspace, source = window.workspace, part_showing(window)
    field = kit.combo("Camera", cameras_of(workspace.document))
    field.setEditable(True)
    field.setCurrentText(feed_of(window).camera)

    def store() -> None:
        if workspace.apply(rename_camera(source, field.currentText())):
            feed_of(window).set_camera(field.currentText().strip())

    text = f"Which camera filmed {source.name}? Files of one camera play one after the other."
    return kit.dialog(
        window, "Assign to a camera", kit.column(kit.label(text, wrap=True), field), "Assign", store
    )


def ask_clip(window: "MainWindow") -> QDialog:
    """Of the selected segment, or else of the span in view."""
    workspace = window.workspace
    document, span = workspace.document, workspace.segment or workspace.timeline
    start, end = (
        kit.named(QLineEdit(workspace.time_text(time_s, 2)), name)
        for time_s, name in ((span.start_s, "Start"), (span.end_s, "End"))
    )
    context = kit.named(QDoubleSpinBox(), "Context", "Time shown before and after")
    context.setRange(0, 60)
    context.setDecimals(1)
    context.setSuffix(" s")
    context.setValue(2.0 if workspace.segment else 0.0)
    traces = kit.named(QListWidget(), "Traces", f"Up to {clip.MAX_TRACES} traces to show beneath the picture")
    traces.setMaximumHeight(140)
    usual = clip.usual_channels(document)
    for name in (name for name, channel in document.channels.items() if not channel.grid):
        QListWidgetItem(name, traces).setCheckState(
            Qt.CheckState.Checked if name in usual else Qt.CheckState.Unchecked
        )
    form = QFormLayout()
    for field in (start, end, context, traces):
        form.addRow(field.accessibleName(), field)
    if document.videos:
        form.addRow(
            kit.label("The clip shows the sleeper. Share it only with their consent.", "muted", wrap=True)
        )

    def save() -> None:
        start_s, end_s = workspace.parse_time(start.text()), workspace.parse_time(end.text())
        items = (traces.item(row) for row in range(traces.count()))
        names = [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
        session, camera, context_s = workspace.session, feed_of(window).camera or None, context.value()
        clip.shown_span_s(document, start_s, end_s, context_s, names)
        suggestion = session.path.with_name(f"{session.path.stem} {start_s:.0f}s.mp4")
        if (path := kit.ask_save(window, "Save clip", suggestion, "Video (*.mp4)")) is None:
            raise InputError("No file was chosen.")
        window.jobs.run(
            "Saving the clip",
            lambda progress: clip.save_clip(
                session,
                path,
                start_s,
                end_s,
                context_s=context_s,
                camera=camera,
                channels=names,
                progress=progress,
            ),
            lambda _: window.notify(f"Saved {path}."),
        )

    return kit.dialog(window, "Save a clip", form, "Save…", save)
