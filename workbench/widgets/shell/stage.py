"""The middle of the window: the views that features declare for it, one above the other."""

from typing import Any, TypeVar

from PySide6.QtWidgets import QWidget

from workbench.widgets.shell import kit

_View = TypeVar("_View", bound=QWidget)


class Stage(QWidget):
    def __init__(self, views: dict[str, QWidget]) -> None:
        super().__init__()
        self._views = views
        page = kit.column(*views.values())
        page.setSpacing(0)
        page.setStretch(0, 1)
        self.setLayout(page)
        self.setFocusProxy(next(iter(views.values())))

    def view(self, kind: type[_View]) -> _View:
        return next(view for view in self._views.values() if isinstance(view, kind))

    def show_only(self, view_ids: set[str]) -> None:
        for view_id, view in self._views.items():
            view.setVisible(view_id in view_ids)

    def __getattr__(self, view_id: str) -> Any:
        """A view by its id, for scripts that drive the window. Features use `view`, which is typed."""
        try:
            return self.__dict__["_views"][view_id]
        except KeyError:
            raise AttributeError(view_id) from None
