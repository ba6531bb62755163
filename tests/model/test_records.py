from dataclasses import dataclass

import numpy as np
import pytest

from workbench.model.document import Document
from workbench.model.errors import InputError
from workbench.model.records import Setting
from workbench.model.track import Run, Track


@dataclass(frozen=True)
class Lamp:
    on_s: tuple[tuple[float, float], ...]
    colour: str = "red"


LAMPS = Setting("lamps", dict[int, Lamp])


def test_a_setting_reads_back_as_its_record_and_is_kept_as_plain_json():
    empty = Document()
    lit = LAMPS.put({3: Lamp(np.array([[1, 2.5]], np.float32))}).apply(empty)
    assert lit.settings == {"lamps": {"3": {"on_s": [[1.0, 2.5]], "colour": "red"}}}
    assert LAMPS.get(lit) == {3: Lamp(((1.0, 2.5),))}
    assert LAMPS.changed(empty, lit)
    assert LAMPS.get(empty) is None
    assert LAMPS.put(None).apply(lit) == empty


def test_a_field_that_came_later_takes_its_default_and_a_strange_one_is_passed_over():
    older = Document(settings={"lamps": {"0": {"on_s": [], "watts": 40}}})
    assert LAMPS.get(older) == {0: Lamp(())}
    assert Run.of(Track(name="camera")) == Run()


def test_a_value_of_the_wrong_type_is_named():
    with pytest.raises(InputError, match=r"setting 'lamps' cannot be read .*on_s"):
        LAMPS.get(Document(settings={"lamps": {"0": {"on_s": "all night"}}}))
