import pytest

from tests.support.turners import write_turner
from tests.widgets.driving import open_dialog
from workbench.model.source import Clock
from workbench.model.track_edits import set_clocks
from workbench.widgets.shell.application import settle


@pytest.mark.parametrize("action_id", ["detection.run", "movement.find", "vitals.find"])
@pytest.mark.parametrize("undone", [False, True])
def test_a_result_that_a_change_of_sync_overtook_is_not_kept(window, opened, tmp_path, action_id, undone):
    workspace = opened(write_turner(tmp_path / "night.h5"))
    tracks = list(workspace.document.tracks)
    window.commands.actions[action_id].trigger()
    workspace.apply(lambda document: set_clocks(document, {0: Clock(5.0)}))
    if undone:
        workspace.undo()
    settle(window)
    assert "The sync changed" in open_dialog(window).text()
    assert list(workspace.document.tracks) == tracks


def test_an_analysis_runs_once_at_a_time(window, night):
    results = []
    for number in range(2):
        night.analyse("Counting", lambda progress, number=number: number, results.append)
    settle(window)
    assert (results, window.status.currentMessage()) == ([0], "Counting is under way already.")
