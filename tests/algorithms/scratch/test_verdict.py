import numpy as np
import pytest

from workbench.algorithms.scratch.bouts import AutoParams, find_bouts
from workbench.algorithms.scratch.evidence import LOOSE_SENSOR, Evidence, Fault, Rhythm
from workbench.algorithms.scratch.verdict import judge

SECONDS = np.arange(40_000) / 10
BOUTS = SECONDS % 200 > 190


def verdict_on(score=0.99 * BOUTS, **details):
    evidence = Evidence(score=score.astype(np.float32), rate_hz=10, start_s=0, channels=("e_hl",), **details)
    return judge(evidence, find_bouts(evidence, AutoParams()))


def test_clear_bouts_and_small_mishaps_leave_a_night_familiar():
    verdict = verdict_on(
        np.where(SECONDS < 60, np.nan, 0.99 * BOUTS),
        rhythms=(Rhythm(100, 110, 5),),
        faults=(Fault(0, 100, LOOSE_SENSOR, "e_hl"),),
    )
    assert verdict.text.startswith("Familiar")


@pytest.mark.parametrize(
    ("night", "kind", "words"),
    [
        ({"rhythms": (Rhythm(10, 30, 9), Rhythm(50, 150, 4.8))}, "steady rhythm", "longest at 4.8 Hz"),
        ({"changes_s": (600.0,)}, "changed bed", "at about 10:00"),
        ({"faults": (Fault(0, 900, LOOSE_SENSOR, "e_hl"),)}, "faulty sensor", "15 min"),
        ({"score": np.where(SECONDS < 580, np.nan, 0.99 * BOUTS)}, "no signal", "9 min"),
        ({"score": 0.83 * BOUTS}, "most bouts flagged", "20 of 20"),
        ({"score": np.where(abs(SECONDS % 200 - 100) < 20, 0.3, 0.99 * BOUTS)}, "unsure", "4 min"),
        ({"score": 1.0 * (SECONDS % 100 > 70)}, "implausible share", "30 %"),
    ],
)
def test_each_concern_is_named_with_its_figure(night, kind, words):
    verdict = verdict_on(**night)
    assert [each.kind for each in verdict.concerns] == [kind]
    assert verdict.text.startswith("Doubtful")
    assert words in verdict.text


def test_a_short_experiment_may_be_half_scratching():
    assert not verdict_on(1.0 * (SECONDS[:4500] % 12 > 6)).concerns
