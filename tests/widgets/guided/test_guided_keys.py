import pytest

from tests.support.scored_nights import write_scored_night
from tests.widgets.driving import control, press
from workbench.analysis.review.state import estimate_of
from workbench.model.intervals import covered_s, total_s
from workbench.widgets.guided.guide import Guide
from workbench.widgets.shell.application import settle


@pytest.fixture
def guide(window, opened, tmp_path):
    workspace = opened(write_scored_night(tmp_path / "night.h5", 1))
    window.commands.actions["detection.run"].trigger()
    settle(window)
    press(window, "G")
    settle(window)
    return workspace.service(Guide)


def answer_as_the_camera_did(window, guide):
    item, truth = guide.item, window.workspace.document.reference.scratch_spans
    seen_s = covered_s(truth, (item.start_s, item.end_s)).sum()
    press(window, "A" if seen_s > total_s(guide.state.suggested(item)) / 2 else "R")


def estimate(workspace):
    return estimate_of(workspace.document, workspace.document.result)


def test_keys_alone_narrow_a_range_that_holds_the_truth(window, guide):
    workspace, widths = window.workspace, []
    for _ in range(25):
        answer_as_the_camera_did(window, guide)
        widths.append(estimate(workspace).high - estimate(workspace).low)
    found, truth = estimate(workspace), total_s(workspace.document.reference.scratch_spans) / 2
    assert found.low <= truth <= found.high
    assert widths[-1] < widths[0] / 2
    assert f"{found.tst_percent:.2f}" in control(window, "Estimate from the guided review").text()


def test_undo_asks_again_and_a_reopened_night_goes_on_at_the_same_item(window, opened, guide):
    first = guide.item
    press(window, "R")
    assert guide.item != first
    press(window, "Ctrl+Z")
    assert (guide.item, estimate(window.workspace)) == (first, None)
    press(window, "A", "U")
    waiting, path = guide.item, window.workspace.session.path
    window.sessions.close()
    workspace = opened(path)
    press(window, "G")
    assert workspace.service(Guide).item == waiting


def test_escape_leaves_the_review_so_that_keys_mean_the_selection(window, guide):
    press(window, "Esc")
    assert guide.item is None
    press(window, "R")
    assert estimate(window.workspace) is None
