import pytest

from workbench.model.stages import stage_of

SPELLINGS = {
    "wake": ["W", "Sleep stage W", "Wake|0", "SLEEP-S0", "覚醒"],
    "N1": ["n1", "Stage 1 sleep|1", "NonREM1"],
    "N2": ["Sleep stage 2", "Stage - N2", "SLEEP-S2", "Ｎ２"],
    "N3": ["S4", "NREM 3", "Deep sleep"],
    "REM": ["R", "REM sleep|5", "Sleep stage R"],
    "sleep": ["Sleep", "Light", "NREM"],
    "unscored": ["Sleep stage ?", "Movement time", "Stage - No Stage", "Artefact"],
    None: ["2", "scratch", "movement", "Lights off", ""],
}


@pytest.mark.parametrize("stage", SPELLINGS)
def test_every_spelling_gives_its_stage(stage):
    assert {stage_of(label) for label in SPELLINGS[stage]} == {stage}
