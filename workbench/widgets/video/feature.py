"""The Video menu and panel."""

from functools import partial
from typing import TYPE_CHECKING

from workbench.model.channel import Role
from workbench.widgets.shell.feature import Action, Feature, Panel
from workbench.widgets.shell.lanes import StoredLane
from workbench.widgets.video import tasks
from workbench.widgets.video.panel import VideoPanel, VideoWindow

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


def _panel(window: "MainWindow") -> VideoPanel:
    panel = window.docks.show("video")
    assert isinstance(panel, VideoPanel)
    return panel


def _second_screen(window: "MainWindow") -> None:
    if shown := [each for each in window.findChildren(VideoWindow) if each.isVisible()]:
        shown[0].close()
    else:
        VideoWindow(window)


def _has_video(window: "MainWindow") -> bool:
    return bool(window.workspace.document.videos)


def _can_store(window: "MainWindow") -> bool:
    return _has_video(window) and not window.workspace.session.read_only


def _has_cameras(window: "MainWindow") -> bool:
    return len({source.video.camera for source in window.workspace.document.videos if source.video}) > 1


def _has_sound(window: "MainWindow") -> bool:
    document = window.workspace.document
    return any(s.video and s.video.has_sound for s in document.videos) or bool(
        document.channels_with(Role.MIC)
    )


_video = partial(Action, menu="Video", while_blind=True, enabled=_has_video)

FEATURE = Feature(
    stored_lanes=(
        StoredLane(
            name="motion in *",
            about="How much the busiest part of the picture moves. Over 1 is movement.",
            steps=("load", "sync", "review"),
            while_blind=True,
        ),
    ),
    panels=(
        Panel(
            id="video",
            title="Video",
            icon="video-outline",
            area="top",
            steps=("load", "sync", "review"),
            for_clinician=True,
            build=VideoPanel,
            while_blind=True,
            shown=lambda workspace: workspace.document.videos,
        ),
    ),
    actions=(
        _video(
            id="video.forward",
            text="Next frame",
            icon="step-forward",
            keys=(".",),
            repeats=True,
            order=0,
            run=partial(tasks.step, direction=1),
        ),
        _video(
            id="video.back",
            text="Previous frame",
            icon="step-backward",
            keys=(",",),
            repeats=True,
            order=1,
            run=partial(tasks.step, direction=-1),
        ),
        _video(
            id="video.camera",
            text="Next camera",
            icon="camera-switch-outline",
            keys=("V",),
            order=2,
            enabled=_has_cameras,
            run=tasks.next_camera,
        ),
        _video(
            id="video.zoom_in",
            text="Zoom in on the picture",
            order=10,
            repeats=True,
            tip="Or scroll over the picture; drag it to pan",
            run=lambda w: _panel(w).picture.zoom_by(1.5),
        ),
        _video(
            id="video.zoom_out",
            text="Show the whole picture",
            order=11,
            tip="Or double-click the picture",
            run=lambda w: _panel(w).picture.zoom_by(0),
        ),
        _video(
            id="video.tone",
            text="Brightness and contrast…",
            icon="brightness-6",
            order=12,
            run=lambda w: _panel(w).adjust_tone(),
        ),
        _video(
            id="video.sound",
            text="Sound…",
            icon="volume-high",
            order=13,
            enabled=_has_sound,
            tip="Hear a microphone channel or the video's sound",
            run=tasks.ask_sound,
        ),
        _video(
            id="video.screen",
            text="Video on a second screen",
            icon="monitor-multiple",
            keys=("F11",),
            order=14,
            tip="Show the video in a window of its own, on another screen if there is one",
            run=_second_screen,
        ),
        _video(
            id="video.region",
            text="Draw a motion region",
            icon="selection-drag",
            order=20,
            enabled=_can_store,
            tip="Drag a rectangle over the picture to get a lane of the motion within it",
            run=lambda w: _panel(w).picture.set_drawing(True),
        ),
        _video(
            id="video.motion",
            text="Measure motion in the whole picture",
            icon="motion-outline",
            order=21,
            enabled=_can_store,
            run=tasks.measure,
        ),
        _video(
            id="video.next_motion",
            text="Next motion",
            keys=("J",),
            repeats=True,
            order=22,
            run=partial(tasks.jump_to_motion, direction=1),
        ),
        _video(
            id="video.previous_motion",
            text="Previous motion",
            keys=("Shift+J",),
            repeats=True,
            order=23,
            run=partial(tasks.jump_to_motion, direction=-1),
        ),
        _video(
            id="video.clip",
            text="Save a clip…",
            icon="movie-open-outline",
            order=40,
            tip="Save the selected segment as a short video with its traces",
            while_blind=False,
            run=tasks.ask_clip,
        ),
        _video(
            id="video.relink",
            text="Relink the video…",
            icon="link-variant",
            order=41,
            enabled=_can_store,
            tip="Show where a moved or renamed video is now",
            run=tasks.ask_relink,
        ),
        _video(
            id="video.assign",
            text="Assign to a camera…",
            order=42,
            enabled=_can_store,
            tip="Say which camera filmed the file that is showing",
            run=tasks.ask_camera,
        ),
    ),
)
