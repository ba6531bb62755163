from dataclasses import fields

import numpy as np
import pytest

from workbench.algorithms.scratch.bed.course import Course
from workbench.model.channel import LEG_ROLES

MINUTES = np.arange(120)


@pytest.mark.parametrize(("until", "changes"), [(45, []), (120, [40])])
def test_a_resonance_must_last_for_the_bed_to_be_called_changed(until, changes):
    always = np.ones((len(MINUTES), 4), bool)
    known = {
        "level": 0.01 * always,
        "covariance": np.zeros((len(MINUTES), 4, 4)),
        "resonance_hz": np.where((MINUTES >= 40) & (until > MINUTES), 11.0, 8.0),
        "resonance_clear": always[:, 0],
        "moved": always[:, 0],
    }
    course = Course(**{field.name: known.get(field.name, always) for field in fields(Course)})
    assert course.changes(LEG_ROLES) == changes
