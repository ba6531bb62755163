"""The commands of the first and the last step, as buttons under the traces."""

from PySide6.QtWidgets import QFrame

from workbench.model.document import Document
from workbench.widgets.shell import kit
from workbench.widgets.shell.window import MainWindow


class _Strip(QFrame):
    def __init__(self, window: MainWindow, *action_ids: str) -> None:
        super().__init__()
        self.setObjectName("strip")
        self.words = kit.Line("muted")
        buttons = [window.commands.button(action_id) for action_id in action_ids]
        line = kit.row(*buttons, self.words)
        line.setContentsMargins(6, 3, 8, 3)
        self.setLayout(line)


class LoadStrip(_Strip):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window, "files.add", "files.roles", "calibration.check")
        self._workspace = window.workspace
        self._workspace.changed.connect(self._follow)
        self._follow(None)

    def _follow(self, before: Document | None) -> None:
        document = self._workspace.document
        if before is None or before.sources is not document.sources:
            self.words.say(", ".join(source.name for source in document.sources.values()))


class ReportStrip(_Strip):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(
            window,
            "results.report",
            "results.export",
            "results.figures",
            "files.export_track",
            "history.show",
        )
