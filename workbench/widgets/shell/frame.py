"""The little that the shell's parts need of the window: the open session, jobs, and ways to speak."""

from PySide6.QtWidgets import QMainWindow

from workbench.model.errors import CancelledError, WorkbenchError
from workbench.widgets.shell import crash
from workbench.widgets.shell.jobs import Jobs
from workbench.widgets.shell.notices import Banners, StatusBar
from workbench.widgets.shell.remedies import in_window
from workbench.widgets.shell.workspace import Workspace

REMARK_MS = 6000


class Frame(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self._workspace: Workspace | None = None
        self.jobs = Jobs(self)
        self.banners = Banners()
        self.status = StatusBar(self.jobs)
        self.setStatusBar(self.status)
        self.jobs.warned.connect(self.warn)
        self.jobs.failed.connect(self.show_error)

    @property
    def has_session(self) -> bool:
        return self._workspace is not None

    @property
    def workspace(self) -> Workspace:
        assert self._workspace is not None, "no session is open"
        return self._workspace

    @property
    def blind(self) -> bool:
        return self._workspace is not None and self._workspace.blind is not None

    @property
    def busy(self) -> bool:
        checks = self._workspace.busy_checks if self._workspace else []
        return bool(self.jobs.running) or any(check() for check in checks)

    def notify(self, text: str) -> None:
        """A passing remark in the status bar."""
        self.status.showMessage(text, REMARK_MS)

    def warn(self, warnings: str | list[str]) -> None:
        """Banners that stay until they are dismissed or, for an `Advice`, until it is followed."""
        self.banners.warn([warnings] if isinstance(warnings, str) else warnings)

    def show_error(self, error: BaseException) -> None:
        if isinstance(error, CancelledError):
            self.notify("Cancelled.")
        elif isinstance(error, WorkbenchError):
            self.banners.interrupt(in_window(error))
        else:
            crash.report(self, error)
