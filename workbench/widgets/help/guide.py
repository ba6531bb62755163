"""A few sentences that take a newcomer through the main job."""

from workbench.widgets.shell import preferences
from workbench.widgets.shell.window import MainWindow

STEPS = (
    "The detector has proposed scratching (the pale bars). Press Shift+Space to replay the selected one "
    "beside the video.",
    "Press A to accept it or R to reject it; either goes on to the next. N and P only look. Ctrl+Z undoes.",
    "Drag a bar's edge to correct it, or drag along an empty part of its lane to add one. "
    "The wheel scrolls; with Ctrl it zooms.",
    "The figures at the bottom compare your track with the camera as you go. "
    "The Results menu has the tables and the report.",
    "Every edit is on the disk at once. Press ? for all keys, or Ctrl+K to find any command. "
    "To load your own night, drop its files here.",
)


def offer(window: MainWindow) -> None:
    workspace = window.workspace
    if workspace.document.simulated and not (workspace.blind or preferences.get("guide_seen", False)):
        show_step(window)


def show_step(window: MainWindow, step: int = 0) -> None:
    def finish() -> None:
        preferences.put("guide_seen", True)
        window.banners.remove("guide")

    onward = ("Next", lambda: show_step(window, step + 1)), ("Skip", finish)
    buttons = onward if step + 1 < len(STEPS) else (("Done", finish),)
    window.banners.post("guide", f"{step + 1} of {len(STEPS)}.  {STEPS[step]}", *buttons, closable=False)
