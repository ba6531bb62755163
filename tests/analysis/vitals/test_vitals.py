from dataclasses import replace

import numpy as np
import pytest

from tests.support.sessions import write_session
from tests.support.sleepers import as_signal, film, write_sheet
from workbench.analysis.vitals.finding import find_vitals, parse_cells
from workbench.analysis.vitals.stored import main_track, stored_rates, summarise_sensors
from workbench.io.store.session import Session
from workbench.model.channel import Role
from workbench.model.document import WORKED_ON
from workbench.model.edit import Edit, PutSegments
from workbench.model.errors import InputError
from workbench.model.segments import Segments, Status
from workbench.model.source import Clock
from workbench.model.track_edits import set_clocks


@pytest.fixture
def session(tmp_path):
    values, beats_s, _ = film(60, 12)
    pulse = np.exp(-0.5 * ((np.arange(7500)[:, None] / 50 - beats_s) / 0.12) ** 2).sum(axis=1)
    channels = {"ppg": (pulse, Role.PPG), "film": (values, Role.BED), "belt": (values, Role.BREATHING)}
    with Session.open(write_session(tmp_path / "night.h5", channels, rate_hz=50.0)) as session:
        yield session


def run(session, **options):
    session.apply(find_vitals(session, **options).edit(session.document))
    return stored_rates(session.document)


def test_the_bed_leads_and_the_references_are_compared_with_it(session):
    assert stored_rates(session.document) is None
    rates = run(session)
    assert rates.heart_bpm == pytest.approx([60] * 5, abs=1)
    assert rates.breaths_per_min == pytest.approx([12] * 5, abs=0.7)
    sensors = summarise_sensors(session.document)
    assert [sensor.track for sensor in sensors] == ["beats", "beats (ppg)", "breaths", "breaths (belt)"]
    assert [sensor.agreement.epochs for sensor in sensors if sensor.is_reference] == [5, 5]
    assert sensors[1].agreement.mean_absolute_error < 0.2
    assert min(sensor.snr_db for sensor in sensors) > 10
    assert session.document.result is None


def test_results_survive_saving(session):
    rates = run(session)
    session.save()
    with Session.open(session.path, read_only=True) as again:
        assert stored_rates(again.document).heart_bpm.tolist() == rates.heart_bpm.tolist()


def test_rates_follow_an_edit_and_a_new_run_keeps_the_edited_track(session):
    before = run(session).heart_bpm
    beat = main_track(session.document, "beats").segments[45]
    reject = PutSegments("beats", Segments.of([replace(beat, status=Status.REJECTED)]))
    session.apply(Edit("Reject", (reject, WORKED_ON.put(["beats"]))))
    assert stored_rates(session.document).heart_bpm - before == pytest.approx([0, -2, 0, 0, 0], abs=0.1)
    assert run(session).heart_bpm == pytest.approx(before)
    assert session.document.track("beats").segments.get(beat.id).status is Status.REJECTED


def test_a_new_run_leaves_no_stale_tracks(session):
    run(session)
    run(session, channels=["ppg"])
    assert sorted(session.document.tracks) == ["beats", "breathing pauses (belt)", "breaths (belt)"]
    assert list(session.document.series) == ["heart waveform"]


def test_rates_move_with_their_sources_clock(session):
    before = run(session).heart_bpm
    session.apply(set_clocks(session.document, {next(iter(session.document.sources)): Clock(90.0)}))
    after = stored_rates(session.document)
    assert after.epochs[0].tolist() == [90, 120]
    assert after.heart_bpm == pytest.approx(before)


def test_missing_channels_are_named(tmp_path):
    path = write_session(tmp_path / "wrist.h5", {"accel_z": (np.arange(500.0), Role.ACCEL)})
    with (
        Session.open(path) as session,
        pytest.raises(InputError, match=r"piezo_hl.*missing.*accel_z \(accel\)"),
    ):
        find_vitals(session)


def test_a_slow_sheet_says_so_and_cells_must_exist(tmp_path):
    sheet = as_signal(np.random.default_rng(0).normal(size=(30, 6)), Role.MAT, 1.0, grid=(2, 3))
    with Session.open(write_sheet(tmp_path / "sheet.h5", sheet)) as session:
        assert "sheet is sampled at 1 Hz: too slow for a heartbeat." in find_vitals(session).notes
        with pytest.raises(InputError, match=r"no cell r2c0.*r0c0 to r1c2"):
            find_vitals(session, cells=[(2, 0)])


def test_cells_are_read_as_in_a_header():
    assert parse_cells(["r4c9, R5C10", "r0c0"]) == [(4, 9), (5, 10), (0, 0)]
    with pytest.raises(InputError, match="'4' names no cell"):
        parse_cells(["4,9"])
