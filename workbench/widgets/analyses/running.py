"""Running a declared analysis from the window."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QFormLayout

from workbench.analysis.declaration import Analysis, Result, tracks_of
from workbench.model.edit import Edit, PutSeries
from workbench.model.plural import count_text
from workbench.widgets.shell import kit

if TYPE_CHECKING:
    from workbench.widgets.shell.window import MainWindow


def run(
    window: "MainWindow",
    analysis: Analysis[Any],
    values: Mapping[str, object] | None = None,
    channels: Sequence[str] = (),
    then: Callable[[Edit], object] | None = None,
) -> None:
    """Store the result, then call `then`; by default, show its track and lanes."""
    workspace = window.workspace

    def show(edit: Edit) -> None:
        lanes = [each.name for each in edit.changes if isinstance(each, PutSeries) and each.series]
        workspace.lanes_wanted.emit(lanes, True)
        said = f"{edit.action}: done."
        if analysis.track:
            track = tracks_of(edit)[0]
            workspace.select(track.name)
            said = f"Track '{track.name}': {count_text(len(track.segments), 'segment')}."
        workspace.said.emit(said)

    def done(found: Result) -> None:
        edit = found.edit(workspace.document)
        if workspace.apply(edit) and not workspace.blind:
            show(edit) if then is None else then(edit)

    workspace.analyse(
        f"Finding {analysis.finds}",
        lambda progress: analysis.analyse(workspace.session, values, channels=channels, progress=progress),
        done,
    )


def ask_settings(window: "MainWindow", analysis: Analysis[Any]) -> None:
    from workbench.widgets.analyses.form import ParameterForm

    values: dict[str, object] = {}
    names = [each.name for each in window.workspace.document.channels_with(*analysis.roles)]
    channel = kit.combo("Channels", [("All that suit it", ()), *((name, (name,)) for name in names)])
    form = ParameterForm(analysis.parameters, values.__setitem__)
    rows = form.layout()
    assert isinstance(rows, QFormLayout)
    rows.insertRow(0, "Channels", channel)
    body = kit.column(kit.label(analysis.help, "muted", wrap=True), form)
    kit.dialog(
        window,
        analysis.title,
        body,
        "Run",
        lambda: run(window, analysis, values, tuple(channel.currentData())),
    )
