import pytest

from workbench.model.history import HistoryRow
from workbench.model.history_words import in_words


@pytest.mark.parametrize(
    ("subject", "stored", "expected"),
    [
        (
            "period",
            '{"lights_off_s": 75.0, "lights_on_s": null, "excluded_s": [[80, 90]], "in_bed_only": true}',
            ("measured period", "lights-off at 1:15.0; without 1:20.0 to 1:30.0; only time in bed"),
        ),
        ("result", '"auto 2"', ("result", "auto 2")),
        (
            "blind_scoring",
            '{"track": "camera", "hide_traces": false}',
            ("blind scoring", "scoring 'camera' blind"),
        ),
        (
            "review_answers:a: b",
            '{"watched": [[0, 2], [9, 10]]}',
            ("guided review of a: b", "3 items answered; aiming for ±15 %"),
        ),
        (
            "calibration",
            '{"resonance_hz": 7.8, "gains": {"e_hl": 1.25}, "peaks": [[1, 2]], "note": ""}',
            ("calibration", "resonance 7.8 Hz; gains (e hl 1.25); peaks 1 value"),
        ),
        ("sync", '{"1": {"matches": [[1.0, …', ("evidence for the sync", "a record too long to show")),
        ("period", "scorer track; 0 segments", ("period", "scorer track; 0 segments")),
    ],
)
def test_a_stored_setting_reads_as_words(subject, stored, expected):
    said = in_words(HistoryRow("", "", "", subject, None, "", stored))
    assert (said.subject, said.after) == expected
