import openpyxl
import pytest

from tests.support.studies import read_csv
from workbench.model.errors import InputError
from workbench.reports.content import Column, Table
from workbench.reports.formats.html import table_as_html
from workbench.reports.formats.tables import (
    as_latex,
    as_markdown,
    as_plain_text,
    as_tab_separated,
    write_tables,
)

TABLE = Table(
    name="t",
    title="Title",
    columns=[
        Column("track", "Track"),
        Column("rmse_s", "auto", 2, "RMSE"),
        Column("more", "More", 0, detail=True),
    ],
    rows=[["=1+1", -1.234, 7], ["<b>|x", None, 8], ["[50%_a]\n山田", "", 9]],
    notes=["Tm is 100 s & more."],
    constants={"tm_s": 100.0, "simulated": True},
)


def test_csv_is_one_tidy_table_that_carries_its_facts(tmp_path):
    write_tables(tmp_path / "t.csv", [TABLE])
    rows = read_csv(tmp_path / "t.csv")
    assert rows[0] == {
        "track": "'=1+1",
        "rmse_s": "-1.234",
        "more": "7",
        "tm_s": "100.0",
        "simulated": "true",
    }
    assert [row["rmse_s"] for row in rows[1:]] == ["undefined", ""]


def test_a_workbook_keeps_every_digit_and_the_notes(tmp_path):
    write_tables(tmp_path / "t.XLSX", [TABLE])
    rows = list(openpyxl.load_workbook(tmp_path / "t.XLSX")["t"].values)
    assert rows[1:3] == [("=1+1", -1.234, 7), ("<b>|x", "undefined", 8)]
    assert rows[-1][0] == "Tm is 100 s & more."


def test_markdown_keeps_names_as_text():
    lines = as_markdown(TABLE).splitlines()
    assert lines[2:7] == [
        "| Track | RMSE, auto |",
        "| :-- | --: |",
        "| =1+1 | -1.23 |",
        r"| &lt;b&gt;\|x | undefined |",
        r"| \[50%\_a\] 山田 |  |",
    ]
    assert lines[-1] == "- Tm is 100 s &amp; more."


def test_latex_keeps_names_as_text():
    text = as_latex(TABLE)
    assert r"=1+1 & $-$1.23 \\" in text
    assert r"\textless{}b\textgreater{}\textbar{}x & undefined \\" in text
    assert r"{[}50\%\_a] 山田 &  \\" in text
    assert r"\cmidrule(lr){2-2}" in text
    assert r"100 s \& more." in text


def test_the_clipboards_forms_keep_names_as_text():
    assert as_tab_separated(TABLE).splitlines()[:2] == ["Track\tRMSE, auto", "'=1+1\t-1.23"]
    assert "&lt;b&gt;|x" in table_as_html(TABLE)
    assert "<b>" not in table_as_html(TABLE)


def test_plain_text_lines_up_wide_letters_and_says_each_note_once():
    text = as_plain_text([TABLE, TABLE])
    assert "=1+1              -1.23\n<b>|x         undefined\n[50%_a] 山田\n" in text
    assert text.count("Tm is 100 s") == 1


@pytest.mark.parametrize(("name", "count", "said"), [("t.doc", 1, ".csv, .xlsx"), ("t.csv", 2, "one table")])
def test_what_a_format_cannot_hold_is_refused(tmp_path, name, count, said):
    with pytest.raises(InputError, match=said):
        write_tables(tmp_path / name, [TABLE] * count)
    assert not list(tmp_path.iterdir())
