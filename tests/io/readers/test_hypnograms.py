import pytest

from tests.support.recordings import Imported, write_text
from workbench.model.errors import AmbiguousInputError, InputError

STAGES = ["wake"] * 10 + ["N1"] * 4 + ["N2"] * 6 + ["N3"] * 5 + ["REM"] * 5
EPOCHS = [(30 * n, 30 * n + 30, stage) for n, stage in enumerate(STAGES)]


def spelt(*words):
    return [dict(zip(("wake", "N1", "N2", "N3", "REM"), words, strict=True))[stage] for stage in STAGES]


LETTERS = spelt("W", "N1", "N2", "N3", "R")
NSRR = "".join(
    f"<ScoredEvent><EventType>Stages|Stages</EventType><EventConcept>{concept}</EventConcept>"
    f"<Start>{start_s}</Start><Duration>{length_s}</Duration></ScoredEvent>"
    for concept, start_s, length_s in [
        ("Wake|0", 0, 300),
        ("Stage 1 sleep|1", 300, 120),
        ("Stage 2 sleep|2", 420, 180),
        ("Stage 4 sleep|4", 600, 150),
        ("REM sleep|5", 750, 150),
    ]
)
PROFUSION = "".join(f"<SleepStage>{code}</SleepStage>" for code in spelt(0, 1, 2, 3, 5))


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(LETTERS),
        "# scored by epoch\r\n" + "\r\n".join(spelt("Wake", "Stage 1", "Stage 2", "Stage 3", "REM")),
        "Stage\n" + "\n".join(LETTERS),
        "Epoch,Stage,Confidence\n" + "".join(f"{n},{it},0.8\n" for n, it in enumerate(LETTERS)),
        "Night 1\n\nEpoch;Sleep stage\n" + "".join(f"{n};{it}\n" for n, it in enumerate(LETTERS, 1)),
        "epoch\ttime [s]\tstage\n" + "".join(f"{n}\t{30 * n}\t{it}\n" for n, it in enumerate(LETTERS)),
        "Epoch,Stage\n[-],[-]\n---,---\n" + "".join(f"{n}.0,{it}\n" for n, it in enumerate(LETTERS)),
        f"<PSGAnnotation><EpochLength>30</EpochLength><ScoredEvents>{NSRR}</ScoredEvents></PSGAnnotation>",
        f"<CMPStudyConfig><SleepStages>{PROFUSION}</SleepStages></CMPStudyConfig>",
    ],
    ids=range(9),
)
def test_each_layout_gives_the_same_epochs(tmp_path, text):
    found = Imported(write_text(tmp_path / "psg.txt", text))
    assert (found.events(), found.tracks["psg"].topic, found.said) == (EPOCHS, "stages", "")


def test_clock_times_give_the_start_and_the_epochs_length(tmp_path):
    rows = "".join(
        f"{n + 1},2024-03-01 23:{n // 3:02}:{n % 3 * 20:02},{it}\n" for n, it in enumerate(LETTERS)
    )
    found = Imported(write_text(tmp_path / "psg.csv", f"Epoch,Time,Stage\n{rows}"))
    assert (found.events()[-1], found.document.start_time.hour) == ((580, 600, "REM"), 23)


def test_numbers_are_asked_about_unless_only_one_scheme_fits(tmp_path):
    path = write_text(tmp_path / "psg.txt", "\n".join(map(str, spelt(0, 1, 2, 3, 4))))
    with pytest.raises(AmbiguousInputError, match="--stage-codes"):
        Imported(path)
    assert Imported(path, read={"stage_codes": "rem4"}).events() == EPOCHS
    found = Imported(write_text(path, "\n".join(map(str, spelt(0, 1, 2, 3, 5)))))
    assert found.events() == EPOCHS
    assert "0 wake, 1 to 4 NREM, 5 REM" in found.said


def test_signals_that_carry_stages_or_look_like_them_stay_signals(tmp_path):
    rows = "".join(f"{n / 10},{n // 300},2,{n % 7}\n" for n in range(900))
    assert "x" in Imported(write_text(tmp_path / "a.csv", f"time_s,epoch,stage,x\n{rows}")).channels
    assert Imported(write_text(tmp_path / "b.csv", "0\n" * 30 + "1\n" * 30), read={"rate_hz": 10}).channels


def test_an_endless_stage_is_refused_at_once(tmp_path):
    text = f"<PSGAnnotation>{NSRR.replace('>300</D', '>1e15</D')}</PSGAnnotation>"
    with pytest.raises(InputError, match="more than 200,000 epochs"):
        Imported(write_text(tmp_path / "psg.xml", text))
