import contextlib
import os
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.sessions import track_of, write_session
from workbench.io.store.journal import journal_path
from workbench.io.store.session import Session
from workbench.model import segment_edits, track_edits
from workbench.model.channel import Role
from workbench.model.edit import Edit, PutRole, PutSeries
from workbench.model.errors import InputError
from workbench.model.period import Period, set_period
from workbench.model.segments import Segment
from workbench.model.signal import Series
from workbench.model.source import Clock


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    bouts = [Segment(s, s + 4, confidence=s / 60, measurements={"strokes": 12}) for s in range(5, 55, 10)]
    track = track_of("auto", bouts, origin="detector", source_id=0)
    return write_session(tmp_path_factory.mktemp("original") / "night.h5", tracks=[track])


def copy_of(original, folder):
    return shutil.copy(original, folder / "night.h5")


def random_edit(document, kind, pick, time_s, text):
    names = list(document.tracks)
    if not names or kind == "track":
        return track_edits.add_track(document, track_of(text, [(time_s, time_s + 1)]))
    name = names[pick % len(names)]
    segments = document.tracks[name].segments
    if not len(segments) or kind == "add":
        return segment_edits.add(document, name, Segment(time_s, time_s + 2, note=text))
    on = (document, name, segments[pick % len(segments)])
    return {
        "accept": lambda: segment_edits.accept(*on),
        "reject": lambda: segment_edits.reject(*on),
        "flag": lambda: segment_edits.flag(*on, text),
        "delete": lambda: segment_edits.delete(*on),
        "resize": lambda: segment_edits.resize(*on, on[2].start_s, time_s),
        "split": lambda: segment_edits.split(*on, on[2].start_s + on[2].duration_s / 3),
        "merge": lambda: segment_edits.merge_with_next(*on),
        "note": lambda: segment_edits.describe(*on, note=text),
        "confident": lambda: segment_edits.accept_confident(document, name, time_s / 60),
        "rename": lambda: track_edits.rename_track(document, name, text),
        "drop": lambda: track_edits.delete_track(document, name),
        "sync": lambda: track_edits.set_clocks(document, {0: Clock(time_s, pick * 37.0)}),
        "period": lambda: set_period(Period(lights_off_s=time_s, excluded_s=((1.0, 2.0),))),
        "role": lambda: Edit("Role", (PutRole("e_hl", list(Role)[pick]),)),
        "series": lambda: Edit("Lane", (PutSeries(text, Series.of(text, [time_s, float("nan")], 10)),)),
    }[kind]()


KINDS = """accept reject flag delete resize split merge note confident
    rename drop sync period role series add track"""
steps = st.lists(
    st.tuples(
        st.sampled_from([*KINDS.split(), "undo", "redo", "save"]),
        st.integers(0, 12),
        st.floats(0, 60),
        st.text(max_size=5),
    ),
    min_size=5,
    max_size=25,
)


@given(steps)
def test_any_edits_replay_to_the_same_end_and_undo_to_the_start(original, tmp_path_factory, steps):
    path = copy_of(original, tmp_path_factory.mktemp("edits"))
    with Session.open(path) as session:
        start = session.document
        for kind, *arguments in steps:
            if kind in ("undo", "redo", "save"):
                getattr(session, kind)()
            else:
                with contextlib.suppress(InputError):
                    session.apply(random_edit(session.document, kind, *arguments))
        with Session.open(path, read_only=True) as replayed:
            assert replayed.document == session.document
            assert replayed.history() == session.history()
        while session.next_undo:
            session.undo()
        assert session.document == start
    with Session.open(path) as reopened:
        assert reopened.document == start
    assert list(path.parent.iterdir()) == [path]


def crash_after_notes(path, notes):
    session = Session.open(path)
    for note in notes:
        segment = session.document.tracks["auto"].segments[0]
        session.apply(segment_edits.describe(session.document, "auto", segment, note=note))
    session.close(save=False)
    return journal_path(path)


def note_in(path):
    with Session.open(path) as session:
        return session.document.tracks["auto"].segments[0].note


def test_a_torn_last_entry_is_dropped_and_the_next_edit_follows_the_whole_ones(original, tmp_path):
    path = copy_of(original, tmp_path)
    journal = crash_after_notes(path, ["one", "two"])
    journal.write_bytes(journal.read_bytes()[:-9])
    with Session.open(path, read_only=True) as session:
        assert session.document.tracks["auto"].segments[0].note == "one"
    crash_after_notes(path, ["three"])
    assert note_in(path) == "three"


def test_a_journal_from_another_session_is_refused_and_kept(original, tmp_path):
    journal = crash_after_notes(copy_of(original, tmp_path), ["one"])
    other = write_session(tmp_path / "other.h5", tracks=[track_of("auto", [(1, 2)])])
    moved = journal.rename(journal_path(other))
    with pytest.raises(InputError, match="belongs to another session"):
        Session.open(other)
    assert moved.stat().st_size


def test_a_journal_from_a_copy_that_went_its_own_way_is_refused(original, tmp_path):
    path = copy_of(original, tmp_path)
    elsewhere = crash_after_notes(path, ["one"]).rename(tmp_path / "aside")
    crash_after_notes(path, ["two"])
    assert note_in(path) == "two"
    elsewhere.rename(journal_path(path))
    with pytest.raises(InputError, match="another copy"):
        Session.open(path)


def test_a_crash_between_saving_and_clearing_the_journal_repeats_nothing(original, tmp_path):
    path = copy_of(original, tmp_path)
    journal = crash_after_notes(path, ["one", "two"])
    left = journal.read_bytes()
    assert note_in(path) == "two"
    journal.write_bytes(left)
    with Session.open(path) as session:
        assert [row.action for row in session.history()].count("Change note") == 2
    assert not journal.exists()


@given(st.data())
def test_a_damaged_journal_gives_some_of_the_edits_or_a_clear_error(original, tmp_path_factory, data):
    path = copy_of(original, tmp_path_factory.mktemp("damage"))
    journal = crash_after_notes(path, ["one", "two", "three"])
    lines = journal.read_bytes().splitlines(keepends=True)
    content = bytearray(b"".join(data.draw(st.just(lines) | st.lists(st.sampled_from(lines), max_size=4))))
    for place in data.draw(st.lists(st.integers(0, len(content)), max_size=2)):
        content[place : place + 1] = data.draw(st.binary(max_size=3))
    journal.write_bytes(content[: data.draw(st.none() | st.integers(0, len(content)))])
    try:
        outcome = note_in(path)
    except InputError as error:
        outcome = "refused" if journal.name in str(error) else str(error)
    assert outcome in ("", "one", "two", "three", "refused")


def test_the_history_says_who_changed_what_from_what(original, tmp_path):
    with Session.open(copy_of(original, tmp_path)) as session:
        session.author = "scorer 1"
        segment = session.document.tracks["auto"].segments[0]
        session.apply(segment_edits.reject(session.document, "auto", segment))
        session.undo()
    with Session.open(session.path) as session:
        done, undone = session.history()[-2:]
    assert (done.who, done.action, done.subject, done.segment_id) == (
        "scorer 1",
        "Reject segment",
        "auto",
        segment.id,
    )
    assert done.before == undone.after == "5.000 to 9.000 s; scratch; proposed; strokes: 12"
    assert "rejected" in done.after
    assert undone.action == "Undo: Reject segment"


def test_an_edit_is_synced_to_the_disk_before_it_counts_as_done(original, tmp_path, monkeypatch):
    synced = []
    with Session.open(copy_of(original, tmp_path)) as session:
        journal = journal_path(session.path)

        def note_sync(descriptor):
            if os.path.samestat(os.fstat(descriptor), journal.stat()):
                synced.append((journal.read_bytes().count(b"\n"), session.has_unsaved))

        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", note_sync)
            session.apply(set_period(Period(lights_off_s=1.0)))
    assert synced == [(1, False)]


def test_damage_that_still_reads_as_an_edit_is_refused_by_its_line(original, tmp_path):
    path = copy_of(original, tmp_path)
    journal = crash_after_notes(path, ["left", "right"])
    journal.write_bytes(journal.read_bytes().replace(b'"left"', b'"loft"'))
    with pytest.raises(InputError, match="line 1, is damaged"):
        Session.open(path)


def test_a_new_edit_ends_what_could_be_redone(original, tmp_path):
    with Session.open(copy_of(original, tmp_path)) as session:
        session.apply(set_period(Period(lights_off_s=1.0)))
        session.undo()
        session.apply(set_period(Period(lights_off_s=2.0)))
        session.redo()
        assert Period.of(session.document).lights_off_s == 2


@pytest.mark.parametrize("n_values", [0, 1, 49_152, 150_001])
def test_a_long_result_comes_back_whole_from_the_journal(original, tmp_path, n_values):
    series = Series.of("score", range(n_values), 10)
    session = Session.open(copy_of(original, tmp_path))
    session.apply(Edit("Detect", (PutSeries("score", series), PutSeries("again", series))))
    session.apply(Edit("Then another", (PutRole("e_hl", Role.BED),)))
    session.close(save=False)
    with Session.open(session.path, read_only=True) as reopened:
        assert reopened.document.series["again"] == reopened.document.series["score"] == series
        assert reopened.document.channels["e_hl"].role is Role.BED
