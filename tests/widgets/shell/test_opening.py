"""Nothing that a user can set, and no fault in one feature, may shut them out of a session."""

from dataclasses import replace

import numpy as np
import pytest

from tests.widgets.driving import press, scored_night, statuses
from workbench.io.store.session import Session
from workbench.model.channel import Role
from workbench.model.edit import Edit, PutRole
from workbench.model.errors import InputError
from workbench.widgets.shell import preferences


@pytest.mark.parametrize("role", [Role.BED, Role.PIEZO_FR, Role.ACCEL, Role.PPG])
def test_a_pressure_sheet_with_another_sensors_role_is_passed_over(window, opened, tmp_path, role):
    with Session.open(scored_night(tmp_path)) as session:
        with session.extend() as writer:
            source = writer.add_source(name="sheet.csv", kind="signals")
            sink = writer.add_channel(source.id, name="sheet", role=Role.MAT, unit="", grid=(2, 2))
            sink.append(np.arange(800.0).reshape(200, 4))
            sink.finish(1.0)
        session.apply(Edit("Change role", (PutRole("sheet", role),)))
    opened(session.path)
    assert "shino verdict" in window.stage.traces.catalogue.lanes
    assert "refusal" not in window.banners.texts


def test_a_feature_whose_lanes_fail_is_named_and_scoring_goes_on(window, opened, tmp_path):
    def lanes(workspace):
        raise InputError("No lanes today.")

    window.features = [*window.features, replace(window.features[0], lanes=lanes)]
    workspace = opened(scored_night(tmp_path))
    assert window.banners.texts["refusal"] == "No lanes today."
    press(window, "A")
    assert statuses(workspace)[0] == "accepted"


def test_a_remembered_view_that_cannot_be_used_is_forgotten(opened, tmp_path):
    with Session.open(scored_night(tmp_path)) as session:
        preferences.put("places", {session.id: {"filter": "from a later version", "place": {"view_s": 3}}})
    assert opened(session.path).segment.start_s == 10
