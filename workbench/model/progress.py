"""How long work reports to whoever waits for it, and learns that it should stop."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from workbench.model.errors import CancelledError


@dataclass(frozen=True, kw_only=True)
class Progress:
    on_update: Callable[[float, str], None] = lambda fraction, text: None
    on_warning: Callable[[str], None] = lambda message: None
    is_cancelled: Callable[[], bool] = lambda: False

    def update(self, fraction: float, text: str = "") -> None:
        """Report the share done, from 0 to 1. Raises `CancelledError` once the user has cancelled."""
        if self.is_cancelled():
            raise CancelledError("Cancelled.")
        self.on_update(min(max(fraction, 0.0), 1.0), text)

    def warn(self, message: str) -> None:
        self.on_warning(message)

    def quiet(self) -> "Progress":
        """For a look ahead: it can be cancelled, and reports nothing."""
        return Progress(is_cancelled=self.is_cancelled)

    def without_warnings(self) -> "Progress":
        return replace(self, on_warning=lambda message: None)

    def part(self, start: float, end: float, text: str = "") -> "Progress":
        """A progress for one step, which fills `start` to `end` of this one."""
        return replace(
            self, on_update=lambda done, said: self.on_update(start + done * (end - start), said or text)
        )


SILENT = Progress()
