"""The guided review from Python and the command line, on a simulated bed."""

import json
import shutil

import pytest

import workbench
from workbench.algorithms.simulation.scenes import simulate_night
from workbench.analysis.simulated import add_simulation
from workbench.cli import main
from workbench.io.store.session import Session, new_session
from workbench.model import track_edits
from workbench.model.intervals import intersect, total_s
from workbench.model.period import Period, set_period
from workbench.model.source import Clock

NIGHT_S = 400
SIMULATION = simulate_night(3, duration_s=NIGHT_S, rate_hz=100, mean_rest_s=12)
TRUTH = SIMULATION.spans("scratch")
TRUE_PERCENT = total_s(TRUTH) / NIGHT_S * 100


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Its result has lost every other bout, and has a false one."""
    path = tmp_path_factory.mktemp("review") / "night.h5"
    with new_session(path) as writer:
        add_simulation(writer, SIMULATION, [signal.name for signal in SIMULATION.piezos])
    with workbench.open_session(path) as night:
        night.add_track("poor", [workbench.Segment(*span) for span in [(2, 12), *TRUTH[::2]]])
        night.review()
    return path


@pytest.fixture
def path(original, tmp_path):
    return shutil.copy(original, tmp_path / "night.h5")


def answer(review, count):
    items = []
    while len(items) < count and (item := review.next()):
        review.answer(item, intersect(TRUTH, (item.start_s, item.end_s)).tolist())
        items.append(item)
    return items


def edit(path, make):
    with Session.open(path) as session:
        session.apply(make(session.document))


def test_the_range_narrows_to_the_truth_and_the_track_with_it(path):
    with workbench.open_session(path) as night:
        review = night.review()
        start = review.estimate()
        assert start.tst_percent == pytest.approx(start.track_tst_percent)
        assert start.low < TRUE_PERCENT < start.high
        assert not start.precise
        first = answer(review, 20)[0]
        assert "proposal" in first.reason
        early = review.estimate()
        assert start.low < early.low < TRUE_PERCENT < early.high < start.high
        answer(review, 1000)
        end = review.estimate()
        assert [end.low, end.tst_percent, end.high, end.track_tst_percent] == pytest.approx(
            [TRUE_PERCENT] * 4
        )
        assert (end.left, end.watched_s, end.precise) == (0, pytest.approx(NIGHT_S), True)
        assert sum(each.status != "rejected" for each in night.segments()) == len(TRUTH)


def test_it_resumes_after_closing_and_renaming(path):
    with workbench.open_session(path) as night:
        answer(night.review(), 5)
        item, estimate = night.review().next(), night.review().estimate()
    edit(path, lambda document: track_edits.rename_track(document, "poor", "mine"))
    with workbench.open_session(path, read_only=True) as night:
        assert (night.review("mine").next(), night.review("mine").estimate()) == (item, estimate)


def test_a_review_moves_with_its_source(path):
    with workbench.open_session(path) as night:
        review = night.review(night.detect())
        answer(review, 5)
        item, estimate = review.next(), review.estimate()
    edit(
        path, lambda document: track_edits.set_clocks(document, dict.fromkeys(document.sources, Clock(7, 0)))
    )
    with workbench.open_session(path) as night:
        review = night.review()
        assert review.next().start_s == pytest.approx(item.start_s + 7)
        assert review.estimate().high == pytest.approx(estimate.high)
        with pytest.raises(workbench.InputError, match="no item of this review"):
            review.answer(item, [])


def test_only_the_measured_period_is_shown_and_estimated(path):
    edit(path, lambda _: set_period(Period(lights_off_s=300)))
    with workbench.open_session(path) as night:
        assert min(item.end_s for item in answer(night.review(), 1000)) > 300
        assert night.review().estimate().tst_percent == pytest.approx(total_s(intersect(TRUTH, (300, 400))))


def test_another_seed_does_not_throw_answers_away_unasked(path):
    with workbench.open_session(path) as night:
        answer(night.review(seed=5), 2)
        with pytest.warns(UserWarning, match="seed of 5"):
            assert night.review(seed=6).estimate().answered == 2
        assert night.review(seed=6, restart=True).estimate().answered == 0


@pytest.mark.parametrize("bad", [[(5, 3)], [(1, float("nan"))], [1, 2], None])
def test_a_bad_answer_is_refused_and_changes_nothing(path, bad):
    with workbench.open_session(path) as night:
        review = night.review()
        with pytest.raises(workbench.InputError):
            review.answer(review.next(), bad)
        assert review.estimate().answered == 0


def test_a_signed_track_takes_no_answers(path):
    edit(path, lambda document: track_edits.sign_off(document, "poor", "A"))
    with workbench.open_session(path) as night, pytest.raises(workbench.InputError, match="signed off"):
        night.review().cannot_tell(night.review().next())


def test_the_command_gives_the_same_estimate(path, capsys):
    with workbench.open_session(path) as night:
        answer(night.review(), 8)
        estimate = night.review().estimate()
    assert main(["review", str(path), "--json"]) == 0
    said = json.loads(capsys.readouterr().out)
    assert (said["tst_percent"], said["low"], said["high"]) == (
        estimate.tst_percent,
        estimate.low,
        estimate.high,
    )
    assert sum(stratum["answered"] for stratum in said["strata"]) == said["answered"] == 8
    assert main(["review", str(path)]) == 0
    assert "assumes that every answer is right" in capsys.readouterr().out
