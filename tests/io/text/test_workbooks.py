from datetime import datetime, time, timedelta

import openpyxl
import pytest

from workbench.model.errors import AmbiguousInputError, InputError


@pytest.fixture
def workbook(tmp_path, read):
    def workbook(sheets, formats=None, **options):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
            for cell, number_format in (formats or {}).items():
                sheet[cell].number_format = number_format
        book.save(tmp_path / "night.xlsx")
        return read(None, "night.xlsx", **options)

    return workbook


def test_signals_below_a_title(workbook):
    rows = [
        ["Night 3"],
        [],
        [None, "Time\n(s)", "bed [V]"],
        [None, 0, 0.1],
        [None, 0.5],
        [None, 1, 0.1 + 0.2],
    ]
    result = workbook({"data": rows})
    assert (result.names, result.times(), result.values()) == (["bed"], [0, 0.5, 1], [0.1, None, 0.3])


def test_signals_with_dates(workbook):
    start = datetime(2024, 3, 15, 23, 59, 59, 500_000)
    result = workbook({"data": [["time", "x"], *([start + timedelta(seconds=n / 2), n] for n in range(3))]})
    assert (result.start, result.times()) == ("2024-03-15 23:59:59.500000", [0, 0.5, 1])


@pytest.mark.parametrize(
    ("cells", "number_format", "span_s", "start"),
    [
        ([90, 100.5], "General", (90, 100.5), None),
        (["1:30", "1:40.5"], "@", (90, 100.5), None),
        ([90 / 86_400, 100.5 / 86_400], "mm:ss.0", (90, 100.5), None),
        ([time(0, 1, 30), time(0, 1, 40)], "h:mm:ss", (90, 100), None),
        ([timedelta(seconds=90), timedelta(hours=25)], "[h]:mm:ss", (90, 90_000), None),
        ([time(1, 30), time(1, 40)], "h:mm", (90, 100), None),
        ([time(23, 59, 50), time(0, 0, 5)], "hh:mm:ss", (0, 15), "1900-01-01 23:59:50"),
        ([86_390 / 86_400, 86_405 / 86_400], "hh:mm:ss", (0, 15), "1900-01-01 23:59:50"),
        ([time(1, 30), time(1, 40)], "h:mm AM/PM", (0, 600), "1900-01-01 01:30:00"),
        (
            [datetime(2024, 3, 15, 23, 59), datetime(2024, 3, 16)],
            "d/m/yy h:mm",
            (0, 60),
            "2024-03-15 23:59:00",
        ),
    ],
)
def test_times_as_excel_stores_them(workbook, cells, number_format, span_s, start):
    sheet = [["Start", "End", "Label"], [*cells, "scratch"]]
    result = workbook({"camera": sheet}, dict.fromkeys(("A2", "B2"), number_format))
    assert (result.events, result.start) == ([(*span_s, "scratch")], start)


def test_minutes_typed_past_24_are_still_minutes(workbook):
    sheet = [["start", "end"], [time(23, 50), timedelta(hours=24, minutes=10)]]
    assert workbook({"camera": sheet}, {"A2": "h:mm", "B2": "[h]:mm:ss"}).events == [(1430, 1450, "scratch")]


def test_the_sheet_with_the_table_is_found_or_asked_for(workbook):
    events = [["start_s", "end_s"], [1, 2]]
    assert workbook({"notes": [["Scored in room", 4]], "a": events, "empty": []}).events == [
        (1, 2, "scratch")
    ]
    sheets = {"a": events, "b": [["start_s", "end_s"], [3, 4]]}
    with pytest.raises(AmbiguousInputError, match="--part") as asked:
        workbook(sheets)
    assert asked.value.choices == ("a", "b")
    assert workbook(sheets, part="b").events == [(3, 4, "scratch")]


def test_a_bad_cell_names_its_sheet_and_row(workbook):
    with pytest.raises(InputError, match="sheet a, row 4: 'soon'"):
        workbook({"a": [["start_s", "end_s"], [1, 2], [], [3, "soon"]]})


def test_a_damaged_or_old_workbook(workbook, read, tmp_path):
    workbook({"a": [["start_s", "end_s"]]})
    with pytest.raises(InputError, match="damaged workbook"):
        read((tmp_path / "night.xlsx").read_bytes()[:2000], "cut.xlsx")
    with pytest.raises(InputError, match=r"Save it as \.xlsx"):
        read(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "old.xls")
