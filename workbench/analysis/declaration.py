"""What an analysis declares. Its command, its form, `Night.analyse`, the report and batch follow from that.

A package in `workbench.analysis` has an analysis when its `declared` module has an `ANALYSIS`. `--help` and
the window's menus import those modules, so they import SciPy and HDF5 only inside their functions.
"""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Generic, Literal, Protocol, TypeVar

from workbench import analysis
from workbench.model.channel import Role
from workbench.model.discovery import declared_in
from workbench.model.document import Document
from workbench.model.edit import Edit, PutSeries, PutTrack
from workbench.model.errors import InputError
from workbench.model.parameters import parameters_from
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Series
from workbench.model.track import Track
from workbench.model.track_edits import name_for_run

if TYPE_CHECKING:
    from workbench.io.store.session import Session

_Parameters = TypeVar("_Parameters")


class Result(Protocol):
    """Analyses only read. The caller applies the edit, to the document as it is by then."""

    def edit(self, document: Document) -> Edit: ...


@dataclass(frozen=True, kw_only=True)
class Request(Generic[_Parameters]):
    parameters: _Parameters
    channels: Sequence[str] = ()  # none leaves the choice to the analysis
    track: str = ""  # the name wanted, by default the analysis's own


@dataclass(frozen=True, kw_only=True)
class Analysis(Generic[_Parameters]):
    name: str  # of its command
    title: str  # of its action, such as "Find movements"
    finds: str  # as in "the channels did not allow: …"
    help: str
    roles: tuple[Role, ...]  # of the channels that it can read
    parameters: type[_Parameters]
    run: Callable[["Session", Request[_Parameters], Progress], Result]  # raises InputError where it cannot
    is_done: Callable[[Document], object]  # whether a session holds its result, or something better
    track: str = ""  # the usual name of its track, if it makes just one
    in_batch: Literal["always", "full", "never"] = "full"
    in_report: bool = True  # it is worked out for a report, where the session lacks it
    order: int = 50  # analyses run lowest first, so one may rest on another

    def analyse(
        self,
        session: "Session",
        values: Mapping[str, object] | None = None,
        *,
        channels: Sequence[str] = (),
        track: str | None = None,
        progress: Progress = SILENT,
    ) -> Result:
        """Check what is asked, and run."""
        if track is not None and not (self.track and track.strip()):
            raise InputError("A track needs a name." if self.track else f"{self.name} takes no track name.")
        parameters = parameters_from(self.parameters, values or {}, f"The analysis '{self.name}'")
        request = Request(parameters=parameters, channels=tuple(channels), track=track or self.track)
        return self.run(session, request, progress)


@dataclass(frozen=True)
class FoundTrack:
    """The usual result. It goes over an earlier run that nobody has touched, else under a free name."""

    action: str
    track: Track
    series: Sequence[Series] = ()

    def edit(self, document: Document) -> Edit:
        track = replace(self.track, name=name_for_run(document, self.track.name, self.track.topic))
        lanes = (PutSeries(each.name, each) for each in self.series)
        return Edit(self.action, (PutTrack(track.name, track), *lanes))


def tracks_of(edit: Edit) -> list[Track]:
    return [change.track for change in edit.changes if isinstance(change, PutTrack) and change.track]


@functools.cache
def analyses() -> Mapping[str, Analysis[Any]]:
    found = sorted(declared_in(analysis, "declared", "ANALYSIS"), key=lambda each: each.order)
    return {each.name: each for each in found}


def analysis_named(name: str) -> Analysis[Any]:
    if name not in analyses():
        raise InputError(f"There is no analysis '{name}'. Choose from {', '.join(analyses())}.")
    return analyses()[name]
