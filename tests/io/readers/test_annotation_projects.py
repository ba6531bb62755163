import pytest

from tests.support.recordings import ELAN, Imported, write_boris, write_text
from workbench.model.errors import AmbiguousInputError, InputError

ROWS = [(1, "a", "rub"), (2, "b", "rub"), (2.5, "a", "cough"), (3, "a", "rub"), (5, "b", "rub")]


def test_elan_times_come_from_slots_shares_and_parents(tmp_path):
    path = write_text(tmp_path / "rater.xml", ELAN)
    assert sorted(Imported(path).events()) == [
        (1, 2.5, "left"),
        (1, 2.5, "頬"),
        (1, 4, "scratch"),
        (2.5, 4, "right"),
    ]
    assert Imported(path, read={"part": "Scratching"}).events() == [(1, 4, "scratch")]


def test_elan_with_entities_is_refused(tmp_path):
    text = ELAN.replace("<ANNOTATION_DOCUMENT>", '<!DOCTYPE a [<!ENTITY b "c">]><ANNOTATION_DOCUMENT>')
    with pytest.raises(InputError, match="entities"):
        Imported(write_text(tmp_path / "a.eaf", text))


def test_boris_pairs_states_by_subject(tmp_path):
    found = Imported(write_boris(tmp_path / "a.boris", {"empty": [], "night": ROWS}))
    assert found.events() == [(1, 3, "rub"), (2, 5, "rub"), (2.5, 2.5, "cough")]


def test_boris_flags_a_state_that_never_stops(tmp_path):
    found = Imported(write_boris(tmp_path / "a.boris", {"night": ROWS[:-1]}))
    assert [(each.start_s, each.end_s) for each in found.tracks["a"].segments if each.flag] == [(2, 2)]
    assert "never stopped" in found.said


def test_boris_asks_which_observation(tmp_path):
    path = write_boris(tmp_path / "a.boris", {"one": ROWS, "two": ROWS[2:3]})
    with pytest.raises(AmbiguousInputError, match="--part") as asked:
        Imported(path)
    assert (asked.value.option, asked.value.choices) == ("part", ("one", "two"))
    assert Imported(path, read={"part": "two"}).events() == [(2.5, 2.5, "cough")]
