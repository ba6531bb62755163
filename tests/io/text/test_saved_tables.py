"""A table as people save it reads like a clean one."""

import gzip

import pytest

from workbench.model.errors import AmbiguousInputError, InputError

HEADER = "time_s,left [V],right [mV]\n"
BODY = "0.0,1.5,-2.25\n0.5,0.012,3\n1.0,0.125,4\n1.5,2,4.5\n"
CLEAN = HEADER + BODY


def european(text, delimiter=";"):
    return text.replace(",", delimiter).replace(".", ",")


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


def quoted(text, delimiter=","):
    return each_line(text, lambda line: ",".join(f'"{cell}"' for cell in line.split(delimiter)))


SAVED = {
    "clean": CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "dos end mark": CLEAN + "\x1a",
    "semicolons": CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", " "),
    "aligned": each_line(CLEAN, lambda line: "".join(f"{cell:>12}" for cell in line.split(",")) + " "),
    "padded": CLEAN.replace(",", " , "),
    "decimal commas": european(CLEAN),
    "decimal commas and tabs": european(CLEAN, "\t"),
    "decimal commas and spaces": european(CLEAN, " "),
    "decimal commas in quotes": quoted(european(CLEAN), ";"),
    "quoted": quoted(CLEAN),
    "stated separator": "sep=;\n" + european(CLEAN),
    "trailing delimiter": each_line(CLEAN, lambda line: line + ","),
    "empty first column": each_line(CLEAN, lambda line: "," + line),
    "titles": "Night 3, bed 2\nOperator,AB,\nChannels,2,\n\n" + CLEAN,
    "groups above the names": "clock,sensors,\n" + CLEAN,
    "units row": "time,left,right\ns,V,mV\n" + BODY,
    "units row in brackets": "Time,left,right\n(s),[V],[mV]\n\n" + BODY,
    "units in round brackets": "Time (s),left (V),right(mV)\n" + BODY,
    "upper case": CLEAN.replace("time_s", "TIME_S"),
    "names in a comment": "# my bed\n# " + CLEAN,
    "names and units in comments": "# columns: time, left, right\n# units: s, V, mV\n" + BODY,
    "names without the time": "% channels: left right\n% units: V mV\n" + BODY,
    "names and units as settings": "Channels: left, right\nUnits: V, mV\n" + BODY,
    "one unit for the rest": "; units = mV\ntime_s,left [V],right\n" + BODY,
    "blank rows": CLEAN.replace("3\n", "3\n\n,,\n   \n") + ",,\n\n",
    "comment between rows": CLEAN.replace("3\n", '3\n# a 2" gap, at most\n'),
    "repeated header": CLEAN.replace("3\n", "3\n" + HEADER),
    "trailer": CLEAN + "\nEnd of data\nMean,0.9,2.3\n",
    "totals": CLEAN + ",3.637,9.25\n",
    "pandas index": "," + HEADER + "".join(f"{n},{row}\n" for n, row in enumerate(BODY.splitlines())),
    "R row names": HEADER + "".join(f'"{n}",{row}\n' for n, row in enumerate(BODY.splitlines(), 1)),
    "time last": each_line(CLEAN, lambda line: ",".join([*line.split(",")[1:], line.split(",")[0]])),
    "comment column": HEADER.replace("\n", ",comment\n") + BODY.replace("3\n", "3,turned\n"),
    "typographic minus": CLEAN.replace("-", "−"),
    "full-width digits": CLEAN.replace("0.125", "０．１２５"),
    "units in the cells": "time,left,right\n"
    + each_line(BODY, lambda x: "{} s,{} V,{}mV".format(*x.split(","))),
    "no last line end": CLEAN.rstrip(),
    "code fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_reads_like_the_clean_file(read, content):
    table = read(content)
    assert (table.names, table.units) == (["left", "right"], ["V", "mV"])
    assert table.times() == [0, 0.5, 1, 1.5]
    assert (table.values(0), table.values(1)) == ([1.5, 0.012, 0.125, 2], [-2.25, 3, 4, 4.5])


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("Temp [°C]", "cp1252"),
        ("Füße [µV]", "cp1252"),
        ("Pressão [m/s²]", "cp1252"),
        ("頭左 [μV]", "cp932"),
        ("ch1 [μST]", "cp932"),
        ("ひずみ [℃]", "cp932"),
        ("Голова [мВ]", "cp1251"),
        ("łóżko [V]", "cp1250"),
        ("머리 왼쪽 [V]", "cp949"),
        ("左侧传感器 [V]", "gbk"),
    ],
)
def test_a_code_page_is_found_and_named(read, title, encoding):
    table = read(f"time_s,{title}\n0,1\n1,2\n".encode(encoding))
    assert f"{table.names[0]} [{table.units[0]}]" == title
    assert encoding in table.warnings


def test_the_user_can_name_the_code_page(read):
    content = "time_s,κεφάλι\n0,1\n1,2\n".encode("cp1253")
    assert read(content, encoding="cp1253").names == ["κεφάλι"]
    with pytest.raises(InputError, match="klingon"):
        read(content, encoding="klingon")


def test_digits_are_exact(read):
    cells = ["0.1", "-1.2345678901234567e-7", "123456789.12345678", "9007199254740991"]
    table = read("x\n" + "\n".join(cells) + "\n", rate_hz=1)
    assert table.values() == [float(cell) for cell in cells]


@pytest.mark.parametrize("mark", ["", "NaN", "n/a", "#N/A", "--", "#DIV/0!", "inf", "+++++++"])
def test_a_missing_reading_keeps_its_place(read, mark):
    table = read(CLEAN.replace("0.012", mark))
    assert (table.values(), table.times()) == ([1.5, None, 0.125, 2], [0, 0.5, 1, 1.5])


def test_missing_readings_count_where_there_is_no_time(read):
    assert read('x\n1\n""\n\n3\n', rate_hz=1).values() == [1, None, 3]
    assert read("x,y\nNaN,NaN\n1,2\n", rate_hz=1).values() == [None, 1]


def test_a_slower_column_gets_its_own_times(read):
    table = read("time_s,fast,slow\n" + "".join(f"{n / 10},{n},{'' if n % 5 else n}\n" for n in range(20)))
    assert (table.values(1), table.times(1)) == ([0, 5, 10, 15], [0, 0.5, 1, 1.5])
    assert len(table.values(0)) == 20


@pytest.mark.parametrize(
    "comment",
    [
        "# rate: 250 Hz",
        "# Sampling Rate (Hz) = 250",
        "# sample_rate_hz=250",
        "# subject=3, fs=250",
        "% sampled at 0.25 kHz",
        "# 250 Hz",
        "# 2 channels at 250 Hz",
        "Sample rate,250",
        "Sampling interval,4ms",
        "# dt: 0.004",
        "サンプリング周期,4ms",
    ],
)
@pytest.mark.parametrize("header", ["a,b\n", ""])
def test_a_rate_above_the_table(read, comment, header):
    table = read(f"{comment}\n{header}5,2\n3,4\n4,9\n", rate_hz=10)
    assert (table.times(), table.values()) == ([0, 0.004, 0.008], [5, 3, 4])


@pytest.mark.parametrize(
    "above", ["", "# heart rate: 60\n", "# low-pass filter 40 Hz\n", "# fs: 1\n# fs: 2\n"]
)
def test_no_rate_is_a_question(read, above):
    with pytest.raises(AmbiguousInputError, match="--rate HZ") as asked:
        read(above + "a,b\n0,2\n1,4\n2,9\n")
    assert asked.value.option == "rate_hz"


def test_without_a_header_an_even_first_column_is_time(read):
    table = read(BODY)
    assert (table.times(), table.values()) == ([0, 0.5, 1, 1.5], [1.5, 0.012, 0.125, 2])
    assert "--time-unit" in table.warnings
    assert read(BODY, rate_hz=100).values() == [0, 0.5, 1, 1.5]


def test_one_column_with_commas(read):
    assert read("0,012\n-1,5\n2,25\n", rate_hz=1).values() == [0.012, -1.5, 2.25]
    assert read("volts\n1,5\n2,25\n", rate_hz=1).values() == [1.5, 2.25]
    assert read("512,498\n511,497\n", rate_hz=1).values(1) == [498, 497]


def test_thousands(read):
    assert read('time_s,a\n0,"1,234.5"\n1,2.5\n').values() == [1234.5, 2.5]
    assert read("time_s;a\n0;1.234,5\n1;1\xa0234,5\n2;2,5\n").values() == [1234.5, 1234.5, 2.5]
    doubtful = "time_s\ta\n0\t1,234\n1\t2,500\n"
    with pytest.raises(AmbiguousInputError, match="--decimal"):
        read(doubtful)
    assert read(doubtful, decimal=",").values() == [1.234, 2.5]
    assert read(doubtful, decimal=".").values() == [1234, 2500]


def test_decimal_commas_that_start_late(read):
    assert read("a;b\n" + "0;0\n" * 3000 + "1,5;2\n", rate_hz=1).values()[-2:] == [0, 1.5]


def test_a_sheet_by_its_titles_or_its_shape(read):
    titled = read("time_s,r1c0,r1c1,r0c0,r0c1,temp\n0,3,4,1,2,20\n1,7,8,5,6,21\n")
    assert titled.contents.channels[0].grid == (2, 2)
    assert (titled.values(0), titled.values(1)) == ([[1, 2, 3, 4], [5, 6, 7, 8]], [20, 21])
    bare = "1\t2\t3\t4\t5\t6\t\n0\t2\t0\t4\t0\t6\t\n"
    assert read(bare, grid=(3, 2), rate_hz=1).values()[1] == [0, 2, 0, 4, 0, 6]
    with pytest.raises(InputError, match="6 readings, but --grid 2x2 needs 4"):
        read(bare, grid=(2, 2), rate_hz=1)


def test_repeated_names_take_their_group(read):
    table = read(",wrist,,ankle,\ntime_s,x,y,x,y\n0,1,2,3,4\n1,1,2,3,4\n")
    assert table.names == ["wrist x", "wrist y", "ankle x", "ankle y"]


def test_numbered_channels(read):
    table = read("time_s,1,2\n0,5,6\n0.5,7,8\n")
    assert (table.names, table.values()) == (["1", "2"], [5, 7])
