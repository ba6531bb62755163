from types import SimpleNamespace

import numpy as np

from tests.support.sessions import track_of
from workbench.analysis.summary.night import moves, stage_name, stage_spans, vital_rates
from workbench.model.document import Document
from workbench.model.intervals import as_spans
from workbench.model.segments import Segment


def holding(*tracks):
    return Document(tracks={track.name: track for track in tracks})


def test_a_hypnogram_of_moments_holds_each_stage_until_the_next():
    changes = track_of("psg", [Segment(0, 0, "W"), Segment(30, 30, "N2")], topic="stages")
    stages = stage_spans(holding(changes, track_of("auto", [(90, 100)])))
    assert {name: spans.tolist() for name, spans in stages.items()} == {"Wake": [[0, 30]], "N2": [[30, 100]]}


def test_a_bare_4_is_not_guessed_to_be_deep_sleep():
    assert [stage_name(label) for label in ("4", "Sleep stage 4", "3", "R")] == ["4", "N4", "N3", "REM"]


def test_turnovers_count_only_in_the_measured_time():
    turns = [Segment(at_s, at_s + 2, "turnover_left") for at_s in (5, 25, 45)]
    found = moves(holding(track_of("moves", turns, topic="movement")), as_spans((20, 40)))
    assert (found.turnovers, found.left_s.tolist()) == (1, [25])


def test_rates_count_only_in_the_measured_time(monkeypatch):
    per_min = np.array([120, 60, np.nan])
    rates = SimpleNamespace(
        epochs=as_spans([0, 30, 30, 60, 60, 90]), heart_bpm=per_min, breaths_per_min=per_min
    )
    monkeypatch.setattr("workbench.analysis.summary.night.stored_rates", lambda document: rates)
    heart, _ = vital_rates(Document(), as_spans((30, 90)))
    assert (heart.percentile(50), heart.coverage_percent) == (60, 50)
