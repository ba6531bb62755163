import pytest

from tests.support.recordings import Imported, write_table, write_text
from workbench.analysis.importing.labels import our_labels
from workbench.analysis.importing.roles import guess_role
from workbench.io.readers.contract import ChannelHeader
from workbench.model.channel import Role

NAMES = {
    "piezo_hl": ["e_hl", "EHL", "Piezo HL", "head left", "LeftHead", "頭側左", "左頭", "ｅ＿ｈｌ"],
    "piezo_hr": ["e_hr", "piezo_hr", "PiezoHeadRight", "枕元右"],
    "piezo_fl": ["e_fl", "FL", "foot_left", "足側左"],
    "piezo_fr": ["E_FR", "Bed foot R"],
    "bed": ["loadcell_0", "Load Cell 2", "bcg", "piezo3", "圧電1", "geophone"],
    "accel": ["accel_x", "ACC Z", "accX", "ax", "Linear Acceleration y", "加速度Z", "left foot accel"],
    "gyro": ["gyro_y", "GyrX", "gz", "角速度Y", "Angular velocity x"],
    "strain": ["strain", "ひずみ", "StrainGauge1"],
    "emg": ["EMG chin", "sEMG", "筋電図"],
    "mic": ["hand_mic", "Microphone", "ceramic sheet", "hand piezo", "マイク"],
    "ppg": ["ppg", "PLETH", "SEEMOO_PPG_A13", "BVP", "脈波"],
    "ecg": ["ecg", "EKG - ERS100C", "MLII", "心電図"],
    "breathing": ["resp", "Resp oro-nasal", "Thorax", "Airflow", "呼吸"],
    "other": [
        "HR",
        "Pulse Rate",
        "SpO2",
        "EEG Fpz-Cz",
        "Magnetometer Z",
        "accuracy",
        "response",
        "dynamic",
        "ch1",
    ],
}


@pytest.mark.parametrize("role", NAMES)
def test_roles_follow_names(role):
    found = {name: guess_role(ChannelHeader(name=name), "night", [name, "more"]) for name in NAMES[role]}
    assert found == dict.fromkeys(NAMES[role], role)


@pytest.mark.parametrize(
    ("name", "unit", "stem", "neighbours", "role"),
    [
        ("x-axis", "deg/s", "log", [], "gyro"),
        ("(2)ST-CH01", "μST", "log", [], "strain"),
        ("z", "", "GyroscopeUncalibrated", ["z", "y"], "gyro"),
        ("ch1", "V", "piezo", ["ch1", "ch2"], "bed"),
        ("Motion", "", "oximeter", ["Motion", "SpO2"], "other"),
        ("HR", "", "night", ["HL", "HR", "FL"], "piezo_hr"),
        ("HR", "bpm", "bed", ["HR", "RR"], "other"),
        ("Pulse", "", "night", ["Pulse", "SpO2"], "other"),
        ("ch4", "", "accelerometer", ["accel_x", "ch4"], "other"),
        ("Pulse", "bpm", "night", ["Pulse", "SpO2"], "other"),
    ],
)
def test_units_files_and_neighbours_speak_where_names_do_not(name, unit, stem, neighbours, role):
    assert guess_role(ChannelHeader(name=name, unit=unit), stem, neighbours) == role


def test_given_roles_win_and_a_miss_is_told(tmp_path):
    path = write_table(tmp_path / "a.csv", [0, 1], ch1=[1, 2], ch2=[1, 2], ecg=[1, 2])
    found = Imported(path, roles=[("CH*", Role.BED), ("ch2", Role.MIC), ("typo", Role.EMG)])
    assert [each.role for each in found.channels.values()] == ["bed", "mic", "ecg"]
    assert "--role typo matches no channel" in found.said


def test_a_repeated_name_gains_its_file(tmp_path):
    paths = [write_table(tmp_path / f"{side}.csv", [0, 1], x=[1, 2]) for side in ("left", "right")]
    found = Imported(*paths, roles=[("x", Role.ACCEL)])
    assert {each.name: each.role for each in found.channels.values()} == {"x": "accel", "x (right)": "accel"}


def test_only_obvious_spellings_become_scratching():
    obvious = ["Scratch", " SCRATCHING ", "scratch_bout", "scratch (left arm)", "掻破", "ひっかき", "ｽｸﾗｯﾁ"]
    doubtful = ["no scratch", "air scratching", "scratch start", "rub", "s", "possible_scratch", ""]
    assert our_labels(obvious + doubtful, {}) == dict.fromkeys(obvious, "scratch") | {x: x for x in doubtful}
    assert our_labels([""], {}) == {"": "scratch"}


def test_a_track_without_scratching_is_told_how_to_map_it(tmp_path):
    path = write_text(tmp_path / "rater.csv", "start_s,end_s,label\n1,2,rub arm\n3,4,turn\n")
    assert '--label "rub arm=scratch"' in Imported(path).said
    found = Imported(path, labels={"RUB*": "scratch"})
    assert [(each.label, each.note) for each in found.tracks["rater"].segments] == [
        ("scratch", "rub arm"),
        ("turn", ""),
    ]
    assert not found.warnings


@pytest.mark.parametrize(
    ("name", "labels", "topic"),
    [
        ("night", ["wake", "N1", "REM", "movement"], "stages"),
        ("night", ["Sleep stage W", "Sleep stage ?"], "stages"),
        ("night", ["turnover_left", "bed_exit"], "movement"),
        ("camera", ["turnover_left"], "scratch"),
        ("night", ["breathing_pause"], "vitals"),
        ("night", ["turnover_left", "scratch"], "scratch"),
    ],
)
def test_a_track_has_the_topic_of_its_labels(tmp_path, name, labels, topic):
    rows = "".join(f"{n},{n + 1},{label}\n" for n, label in enumerate(labels))
    assert (
        Imported(write_text(tmp_path / f"{name}.csv", f"start_s,end_s,label\n{rows}")).tracks[name].topic
        == topic
    )
