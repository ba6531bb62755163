import openpyxl
import pytest

from workbench.io.readers.contract import ReadOptions
from workbench.model.errors import InputError
from workbench.model.progress import Progress
from workbench.reports.formats.drawing import figure_of
from workbench.study import tables
from workbench.study.charts import trends_chart
from workbench.study.finding import Found
from workbench.study.night_tables import notices
from workbench.study.rows import NightRow
from workbench.study.subjects import Entry, read_sheet, with_subjects

NIGHTS = [Found(name=name) for name in ("a", "b", "007/1")]
SHEET = "subject,night,group\n山田,a,軟膏\n山田,B.csv.gz,軟膏\n007,1,'=1+1\n"
EXPECTED = {"a": Entry("山田", "軟膏"), "b": Entry("山田", "軟膏"), "007/1": Entry("007", "=1+1")}


def read(tmp_path, text, encoding="utf-8", warnings=None):
    (tmp_path / "s.csv").write_bytes(text.encode(encoding))
    progress = Progress(on_warning=([] if warnings is None else warnings).append)
    return read_sheet(tmp_path / "s.csv", NIGHTS, ReadOptions(), progress)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (SHEET, "utf-8-sig"),
        (SHEET, "cp932"),
        (SHEET.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        ("My trial;;\n\n" + SHEET.replace(",", " ; ").replace("subject", "Subject ID") + ";;\n", "utf-8"),
    ],
)
def test_a_sheet_reads_as_people_save_it(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == EXPECTED


def test_a_workbook_with_files_and_numbered_nights(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    page = book.create_sheet("list")
    for row in (["File", "Subject", "Night"], ["a.edf", 12, 3]):
        page.append(row)
    book.save(tmp_path / "s.xlsx")
    assert read_sheet(tmp_path / "s.xlsx", NIGHTS, ReadOptions()) == {"a": Entry("12", "", 3)}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("name,date\nx,y\n", "subject,night,group"),
        ("subject,night\nx,zzz\n", "names none"),
        ("subject,night\nx,a\ny,a\n", "row 3: night 'a' is listed twice"),
        ("subject,night\n,a\n", "row 2: the subject is missing"),
        ("subject,night,group\nx,a,Drug\ny,b,drug\n", "also spelt"),
        ("subject,night\ns1,a\nS1,b\n", "Spell each subject"),
        ("subject,night\nx,a.5\n", "names none"),
        ("subject,night\nDoe, Jane,a\n", "more cells"),
        ('subject,night,group\nx,a,"drug\ny,b,drug\n', "quote"),
    ],
)
def test_a_doubtful_sheet_is_refused(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, text)


def test_nights_on_one_side_only_are_named(tmp_path):
    warnings = []
    read(tmp_path, "subject,night\nx,a\nx,lost\n", warnings=warnings)
    assert [warning.rpartition(": ")[2] for warning in warnings] == ["lost.", "b, 007/1."]


def test_visits_go_by_date_and_a_failed_night_keeps_its_place():
    dates = {"p/a": "2024-03-09", "p/b": "", "p/c": "2024-03-01"}
    rows = [NightRow(night=name, start_time=date, tm_s=1.0 if date else None) for name, date in dates.items()]
    assert [(row.subject, row.visit) for row in with_subjects(rows, {})] == [("p", 3), ("p", 2), ("p", 1)]


def test_groups_count_each_subject_once_and_failed_nights_never():
    nights = [
        ("x", "A", 1, 9.0),
        ("x", "A", 2, 6.0),
        ("x", "A", 4, 0.0),
        ("y", "A", 1, 1.0),
        ("z", "B", 1, None),
    ]
    rows = [
        NightRow(night=f"{name}{visit}", subject=name, group=group, visit=visit, tst_percent=percent)
        for name, group, visit, percent in nights
    ]
    subjects = tables.subjects_of(rows)
    assert [row[-1] for row in tables.subjects_table(subjects).rows] == [pytest.approx(-3), None]
    assert [row[:4] for row in tables.groups_table(subjects).rows] == [["A", 2, 4, 3.0]]


def test_agreement_over_nights_and_over_subjects():
    nights = [("x", 1, 3), ("x", 2, 4), ("y", 3, 5)]
    rows = [
        NightRow(
            night=str(ours), subject=name, tst_percent=ours, reference="camera", reference_tst_percent=theirs
        )
        for name, ours, theirs in nights
    ]
    by_night, by_subject = tables.agreement_table(
        [*rows, NightRow(night="unfilmed", tst_percent=9)]
    ).records()
    assert [by_night[key] for key in ("n", "bias_points", "icc")] == pytest.approx([3, 2, 1 / 3])
    assert (by_subject["n"], by_subject["icc"]) == (2, None)


def test_the_limits_for_a_night_allow_for_repeated_measurements_and_each_row_says_its_use():
    rows = [
        NightRow(night=str(error), subject=name, tst_percent=10 - error, reference_tst_percent=10)
        for name, error in zip("aaabb", [0, 1, 2, 6, 8], strict=True)
    ]
    table = tables.agreement_table(rows)
    assert [row["sd_points"] for row in table.records()] == pytest.approx([13 / 3, 18**0.5])
    assert "'nights' applies to one night" in table.notes[1] and "only to a subject's mean" in table.notes[2]
    assert "-5.09 to 11.89" in tables.paired_nights(rows).limits_text


def test_the_trend_rests_only_on_subjects_with_several_nights():
    nights = [("a", 1, 1.0), ("a", 2, 2.0), ("b", 1, 30.0)]
    rows = [NightRow(night=f"{who}{n}", subject=who, visit=n, tst_percent=tst) for who, n, tst in nights]
    with figure_of(trends_chart(tables.subjects_of(rows), 3, "")) as figure:
        assert list(figure.axes[0].lines[-1].get_ydata()) == [1, 2]


def test_the_study_says_what_is_simulated_unreviewed_or_failed():
    rows = [
        NightRow(night="a", review="partly reviewed", simulated=True),
        NightRow(night="b", review="signed"),
        NightRow(night="c", status="failed"),
    ]
    assert notices(rows) == [
        "Simulated data in 1 of 2 nights.",
        "Not yet fully reviewed: 1 of 2 nights.",
        "Failed, and left out of every figure: 1 night.",
    ]
