import csv

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.io.spreadsheet import Sheet, guard_text, unguard_text, write_csv, write_workbook


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\tx", "'=1"])
def test_formulas_are_guarded(text):
    assert guard_text(text) == f"'{text}"


@pytest.mark.parametrize("text", ["<b>", "50%_a", "-1.5", "'tis", "掻く", ""])
def test_other_text_is_left_alone(text):
    assert guard_text(text) == text == unguard_text(text)


@settings(max_examples=200, derandomize=True)
@given(st.text("'=-+ 1a\t", max_size=5))
def test_guarding_can_be_undone(text):
    assert unguard_text(guard_text(text)) == text


def test_csv_keeps_numbers_text_and_empty_cells(tmp_path):
    row = [0.1 + 0.2, np.int64(-3), None, float("nan"), "=1+1", 'a,"b"\nc', "x\ry", "Łódź"]
    write_csv(tmp_path / "a.csv", list("abcdefgh"), [row])
    with (tmp_path / "a.csv").open(encoding="utf-8", newline="") as file:
        assert list(csv.reader(file))[1] == ["0.3", "-3", "", "", "'=1+1", 'a,"b"\nc', "x\ry", "Łódź"]


def test_a_workbook_holds_numbers_as_numbers_and_formulas_as_text(tmp_path):
    rows = [["=1+1", 1.23456, "#N/A", "a\x01"]]
    sheet = Sheet(name="a/b", header=list("wxyz"), rows=rows, decimals=[None, 2], notes=["=note"])
    write_workbook(tmp_path / "a.xlsx", [sheet])
    page = openpyxl.load_workbook(tmp_path / "a.xlsx")["a b"]
    assert [(cell.value, cell.data_type) for cell in page[2]] == [
        ("=1+1", "s"),
        (1.23456, "n"),
        ("#N/A", "s"),
        ("a\ufffd", "s"),
    ]
    assert (page["B2"].number_format, page["A4"].data_type) == ("0.00", "s")
