import json

import openpyxl
import pytest

from tests.support.studies import read_csv, write_events, write_scored
from workbench.cli import main

KEYS = {
    *("tst_s", "tst_percent", "reference_tst_s", "reference_tst_percent", "tst_error_points", "rmse_s"),
    *("error_rate_percent", "matched", "missed", "extra", "sensitivity", "precision", "f1", "kappa"),
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_events(tmp_path / "found.csv", [(1, 5), (10, 14), (30, 31)])
    write_events(tmp_path / "truth.csv", [(2, 5), (10, 14), (20, 22)])
    write_events(tmp_path / "none.csv", [])
    write_scored(tmp_path / "a.h5")

    def run_command(line):
        code = main(line.split())
        out, err = capsys.readouterr()
        return code, json.loads(out) if "--json" in line and not code else out, err

    return run_command


def test_two_files(run):
    _, result, _ = run("compare found.csv truth.csv --duration 50 --json")
    assert result.keys() >= KEYS
    assert [result[key] for key in ("tst_percent", "matched", "missed", "extra")] == [18, 2, 1, 1]
    assert (result["rmse_s"], result["sensitivity"]) == pytest.approx(((5 / 3) ** 0.5, 7 / 9))
    assert run("compare truth.csv truth.csv --duration 50 --json")[1]["kappa"] == 1


def test_no_reference_bouts_are_undefined_in_every_form(run, tmp_path):
    assert run("compare found.csv none.csv --duration 50 --json -o t.csv")[1]["rmse_s"] is None
    assert read_csv(tmp_path / "t.csv")[0]["sensitivity"] == "undefined"
    assert "undefined" in run("compare found.csv none.csv --duration 50")[1]


def test_scratching_past_the_duration_is_named(run):
    _, result, err = run("compare found.csv truth.csv --duration 30.5 --json")
    assert result["tst_s"] == 8.5
    assert "0.50 s outside 0 to 30.5 s" in err


def test_a_session_with_every_sensor(run, tmp_path):
    before = (tmp_path / "a.h5").read_bytes()
    _, result, _ = run("compare a.h5 --reference camera --sensors --json -o t.xlsx")
    assert [row["track"] for row in result["rows"]] == [
        "Angular velocity: auto",
        "Angular velocity: shino",
        "auto",
    ]
    assert (result["rows"][2]["tst_s"], result["rows"][1]["matched"], result["tm_s"]) == (27, 6, 120)
    assert list(result["tables"]) == ["rmse", "tst"]
    assert openpyxl.load_workbook(tmp_path / "t.xlsx").sheetnames == [
        "tracks",
        "rmse",
        "tst",
        "edges",
        "intervals",
        "bouts",
    ]
    assert (tmp_path / "a.h5").read_bytes() == before


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("compare found.csv truth.csv", "--duration"),
        ("compare found.csv truth.csv --duration 0", "0 s cannot be used"),
        ("compare found.csv truth.csv --duration nan", "cannot be used"),
        ("compare found.csv truth.csv --duration 0.8", "in seconds"),
        ("compare found.csv truth.csv --duration 50 -o truth.csv", "never replaced"),
        ("compare found.csv gone.csv --duration 50", "Cannot find gone.csv"),
        ("compare a.h5 --duration 50", "own measured period"),
        ("compare a.h5 --reference video", "camera, auto"),
        ("compare a.h5 --epoch 0", "epoch"),
        ("compare a.h5 -o t.pdf", ".xlsx"),
        ("report a.h5 -o t.docx", ".pdf or .html"),
        ("report a.h5 -o t.pdf --track nobody", "no track named 'nobody'"),
        ("report a.h5 -o nowhere/t.pdf", "not there"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(run, tmp_path, line, said):
    before = set(tmp_path.iterdir())
    code, out, err = run(line)
    assert (code, out, said in err) == (2, "", True)
    assert set(tmp_path.iterdir()) == before


def test_the_simulated_protocol_gives_the_papers_tables_for_all_seven_sensors(run, shared, tmp_path):
    folder = shared / "data" / "bed-simulated" / "protocol"
    files = [str(folder / f"{name}.csv.gz") for name in ("piezo", "accel", "gyro", "strain")]
    assert (
        main(
            [
                "compare",
                *files,
                str(folder / "truth.csv"),
                "--sensors",
                "--published",
                "--table",
                "rmse",
                "-o",
                "t.csv",
            ]
        )
        == 0
    )
    rows = [row for row in read_csv(tmp_path / "t.csv") if row["rmse_s_paper_automatic"]]
    assert [float(row["rmse_s_paper_automatic"]) for row in rows] == [
        0.68,
        0.74,
        0.73,
        0.79,
        0.53,
        0.83,
        0.54,
    ]
    assert all(0 < float(row["rmse_s_auto"]) < float(row["rmse_s_shino"]) < 4 for row in rows)
