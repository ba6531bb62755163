import contextlib
import json
import shutil
from dataclasses import asdict

import numpy as np
import pytest

from tests.support.scored_nights import write_scored_night
from tests.support.sessions import track_of
from workbench.algorithms.scratch.bouts import AutoParams
from workbench.analysis.comparison.tracks import compare_tracks
from workbench.analysis.scratch.detection import detect
from workbench.analysis.tuning.fitting import tune
from workbench.analysis.tuning.truth import parts_of, training_night
from workbench.io.store.session import Session
from workbench.model.errors import CancelledError, InputError
from workbench.model.intervals import covered_s, total_s
from workbench.model.period import Period, set_period
from workbench.model.progress import Progress
from workbench.model.segments import Segment, Status
from workbench.reports.tuning import verdict


@pytest.fixture
def night(tmp_path):
    with contextlib.ExitStack() as stack:

        def make(seed, **options):
            path = write_scored_night(tmp_path / f"patient{seed}.h5", seed, **options)
            return stack.enter_context(Session.open(path))

        yield make


def f1_of(session, **options):
    return compare_tracks(session.document, detect(session, **options).track(session.document), "camera").f1


def test_a_labs_way_of_scoring_is_learned_and_helps_on_a_new_night(night):
    *taught, new = (night(seed, pads_s=(0.7, 1.0)) for seed in (1, 2, 3))
    tuning = tune(taught, "ward")
    assert (tuning.gained, [part.name for part in tuning.parts]) == (True, ["patient1", "patient2"])
    assert [tuning.profile.params[key] for key in ("start_pad_s", "end_pad_s")] == pytest.approx(
        [0.7, 1.0], abs=0.21
    )
    assert f1_of(new) < 0.93 < 0.98 < f1_of(new, profile=tuning.profile)
    assert tuning.parts[0].default.f1 == pytest.approx(f1_of(taught[0]), abs=1e-3)
    assert "patient" not in json.dumps(asdict(tuning.profile.record()))


def test_a_night_never_tunes_the_settings_that_it_tests(night):
    tuning = tune([night(1, pads_s=(1.0, 1.0)), night(2, pads_s=(-0.5, -0.5))], "ward")
    assert all(part.tuned.f1 < part.default.f1 - 0.03 for part in tuning.parts)
    assert (tuning.gained, tuning.profile.params) == (False, asdict(AutoParams()))
    assert verdict(tuning).startswith("No gain")


def test_one_night_is_cut_between_its_bouts(night):
    taught = training_night(night(1), None, ["gyro_y"])
    parts, _ = parts_of([taught])
    shares = np.array([covered_s(taught.truth, part.known) / np.diff(taught.truth)[:, 0] for part in parts])
    assert len(parts) >= 3
    assert np.sort(shares, axis=0)[-1] == pytest.approx(1)
    assert sum(total_s(part.known) for part in parts) == pytest.approx(200)


def test_shino_is_swept_over_q_t_l_and_step_3(night):
    taught = [night(seed, channel="e_hl") for seed in (1, 2)]
    tuning = tune(taught, "ward", method="shino")
    for name in ("q_s", "window_s", "step_s", "baseline", "factor"):
        assert len({getattr(params, name) for params in tuning.tried}) > 1
    assert tuning.gained
    assert f1_of(taught[0], profile=tuning.profile) > f1_of(taught[0], method="shino")
    assert tuning.parts[1].default.f1 == pytest.approx(f1_of(taught[1], method="shino"), abs=1e-3)


def test_only_decided_segments_and_the_measured_period_teach(night):
    def reviewed(spans):
        statuses = [Status.PROPOSED, Status.REJECTED, *[Status.ACCEPTED] * len(spans)]
        segments = [Segment(*span, status=status) for span, status in zip(spans, statuses, strict=False)]
        return [track_of("auto", segments, origin="detector")]

    session = night(1, tracks=reviewed)
    spans = session.document.tracks["auto"].segments.spans
    session.apply(set_period(Period(lights_on_s=spans[-1, 0] - 1)))
    taught = training_night(session, None, ["gyro_y"])
    assert taught.truth == pytest.approx(spans[2:-1])
    assert (covered_s(spans, taught.known) > 0).tolist() == [False, *[True] * (len(spans) - 2), False]


@pytest.mark.parametrize(
    ("tracks", "message"),
    [
        (lambda spans: [], "patient1: It has no camera track"),
        (lambda spans: [track_of("auto", spans, origin="detector")], "Nobody has decided"),
        (lambda spans: [track_of("camera", spans[:3])], "at least 6 scored bouts"),
    ],
)
def test_too_little_truth_is_refused(night, tracks, message):
    with pytest.raises(InputError, match=message):
        tune([night(1, tracks=tracks)], "ward")


def test_a_copy_of_a_night_is_refused(night, tmp_path):
    first = night(1)
    copy = Session.open(shutil.copy(first.path, tmp_path / "copy.h5"), read_only=True)
    with copy, pytest.raises(InputError, match="same night as patient1"):
        tune([first, copy], "ward")


@pytest.mark.parametrize("method", ["auto", "shino"])
def test_it_can_be_cancelled_while_fitting(night, method):
    seen = [0.0]
    progress = Progress(on_update=lambda done, _: seen.append(done), is_cancelled=lambda: seen[-1] > 0.17)
    with pytest.raises(CancelledError):
        tune([night(1)], "ward", method=method, progress=progress)
