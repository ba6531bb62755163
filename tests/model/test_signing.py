"""Nothing that a signed figure depends on changes until the track is reopened."""

import numpy as np
import pytest

from tests.support.sessions import track_of, write_session
from workbench.io.store.session import Session
from workbench.model import segment_edits, track_edits
from workbench.model.channel import Role
from workbench.model.edit import Edit, PutRole, PutTrack
from workbench.model.errors import InputError
from workbench.model.period import Period, set_period
from workbench.model.segments import Segment
from workbench.model.source import Clock


def add_file(session, role, rate_hz=10.0):
    with session.extend() as writer:
        source = writer.add_source(name=f"{role}.csv", kind="signals")
        sink = writer.add_channel(source.id, name=role.value, role=role, unit="V")
        sink.append(np.arange(1000.0))
        sink.finish(rate_hz)
    return source.id


@pytest.fixture
def session(tmp_path):
    moves = track_of("moves", [Segment(40, 42, "bed_exit")], topic="movement", origin="detector")
    path = write_session(
        tmp_path / "night.h5", tracks=[track_of("auto", [(10, 15)], origin="detector"), moves]
    )
    with Session.open(path) as session:
        add_file(session, Role.PPG)
        session.apply(set_period(Period(in_bed_only=True)))
        session.apply(track_edits.sign_off(session.document, "auto", "Dr A"))
        yield session


CHANGES = {
    "lights-off": lambda it: set_period(Period(lights_off_s=12, in_bed_only=True)),
    "a bed exit": lambda it: segment_edits.reject(it, "moves", it.tracks["moves"].segments[0]),
    "new movements": lambda it: track_edits.delete_track(it, "moves"),
    "a clock": lambda it: track_edits.set_clocks(it, {it.channels["e_hl"].source_id: Clock(3, 0)}),
    "a role": lambda it: Edit("Role", (PutRole("ppg", Role.BED),)),
    "the track": lambda it: Edit("Remove", (PutTrack("auto", None),)),
}


@pytest.mark.parametrize("what", CHANGES)
def test_a_change_is_refused_until_the_track_is_reopened(session, what):
    if what == "a role":  # it changes what was recorded, which counts only after the sleeper's return
        session.apply(track_edits.reopen(session.document, "auto"))
        session.apply(set_period(Period()))
        session.apply(track_edits.sign_off(session.document, "auto", "Dr A"))
    before = session.document
    with pytest.raises(InputError, match="signed off by Dr A"):
        session.apply(CHANGES[what](before))
    assert session.document is before
    session.apply(track_edits.reopen(before, "auto"))
    session.apply(CHANGES[what](session.document))


def test_a_file_that_would_lengthen_the_measured_time_is_refused(session):
    session.apply(track_edits.reopen(session.document, "auto"))
    session.apply(set_period(Period()))
    session.apply(track_edits.sign_off(session.document, "auto", "Dr A"))
    with pytest.raises(InputError, match="would change the measured period"):
        add_file(session, Role.PIEZO_HR)
    assert list(session.document.channels) == ["e_hl", "ppg"]


def test_what_no_signed_figure_depends_on_may_change(session):
    oximeter = session.document.channels["ppg"].source_id
    session.apply(track_edits.set_clocks(session.document, {oximeter: Clock(3, 0)}))
    session.apply(segment_edits.add(session.document, "moves", Segment(5, 8, "turnover_left")))
    assert session.document.clock(oximeter).offset_s == 3
