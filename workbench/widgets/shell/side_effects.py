"""Says so when an edit did more than was asked: it changed the result, or removed a blind mark."""

from PySide6.QtCore import QObject

from workbench.model.document import REFERENCE, RESULT, Document
from workbench.model.track_edits import choose_special
from workbench.widgets.shell.notices import Banners
from workbench.widgets.shell.workspace import Workspace


class SideEffects(QObject):
    def __init__(self, workspace: Workspace, banners: Banners) -> None:
        super().__init__(workspace)
        self._workspace, self._banners = workspace, banners
        self._result = self._result_name()
        self._displaced = ""
        workspace.changed.connect(self._follow_result)
        workspace.changed.connect(self._follow_blind_mark)

    def _result_name(self) -> str:
        result = self._workspace.document.result
        return result.name if result else ""

    def _follow_result(self) -> None:
        document, old, new = self._workspace.document, self._result, self._result_name()
        if self._workspace.blind:  # it is said at the finish
            self._banners.remove("result")
        elif new != old:
            self._banners.remove("result")
            unasked = RESULT.get(document) != new and new in document.worked_on
            news = unasked and new != self._displaced and old in document.tracks
            self._result, self._displaced = new, old if news else ""
            if news and document.tracks[old] is not document.reference:
                text = f"Figures and reports now follow '{new}', the track last worked on, and not '{old}'."
                self._banners.post("result", text, ("Change back", lambda: self._choose(old)))

    def _choose(self, name: str) -> None:
        self._workspace.apply(lambda document: choose_special(document, name, REFERENCE.get(document)))

    def _follow_blind_mark(self, before: Document) -> None:
        for name, track in self._workspace.document.tracks.items():
            if before.tracks.get(name, track).blind == track.blind:
                continue
            self._banners.remove("sighted")
            if not track.blind:
                text = f"'{name}' is no longer marked as scored blind. Undoing that edit restores the mark."
                self._banners.post("sighted", text)
