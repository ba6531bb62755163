"""Damaged input gives what is whole, or a message; never a wrong number or a crash."""

import gzip

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.io.text.loggers import LOGGERS
from tests.io.text.test_event_tables import TYPED
from tests.io.text.test_saved_tables import SAVED
from workbench.io.readers.contract import ReadOptions
from workbench.io.readers.registry import read_file
from workbench.io.text import event_rows, stream
from workbench.model.errors import CancelledError, InputError
from workbench.model.progress import Progress

HEADER = "time_s,a,b\n"
ROWS = [f"{n / 100:.2f},{n % 7 / 8:.3f},{n % 5 + 0.125:.3f}\n" for n in range(3000)]
SAMPLES = [
    content.encode() if isinstance(content, str) else content
    for content in (*(logger[0] for logger in LOGGERS.values()), *TYPED.values(), *SAVED.values())
]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("9.00,oops,1\n", "'oops' in column 'a'"),
        ("9.00,1,2x\n", "'2x' in column 'b'"),
        ("about 9,1,2\n", "'about 9' in column 'time_s'"),
        (",1,2\n", "'' in column 'time_s'"),
        ("NaN,1,2\n", "'NaN' in column 'time_s'"),
        ("9.00,1,2,9.01,1,2\n", "6 cells"),
        ("logger restarted\n", "logger restarted"),
        ("9.00,0.1" + "\0" * 512 + "25,2\n", "<lost>"),
        ("1e12,1,2\n", "years"),
    ],
)
@pytest.mark.parametrize("position", [1, 2500])
def test_a_bad_row_names_its_line(read, row, said, position):
    with pytest.raises(InputError, match=f"night.csv, line {position + 2}: .*{said}"):
        read(HEADER + "".join([*ROWS[:position], row, *ROWS[position:]]))


@pytest.mark.parametrize("header", [HEADER, ""])
def test_a_bad_first_row_is_not_taken_for_a_title(read, header):
    with pytest.raises(InputError, match=f"line {1 + bool(header)}: 'oops'"):
        read(header + "0.00,oops,1\n" + "".join(ROWS[1:20]))


def test_commas_for_both_decimals_and_columns(read):
    with pytest.raises(InputError, match="line 2: the row has 6 cells, but the header names 3"):
        read(HEADER + "".join(ROWS[:20]).replace(".", ","))


@pytest.mark.parametrize("lost", range(2, len(ROWS[20])))
@pytest.mark.parametrize("padding", ["", "\0" * 4096])
def test_a_power_failure_leaves_the_whole_rows(read, lost, padding):
    result = read((HEADER + "".join(ROWS[:21]))[:-lost] + padding)
    assert result.values(1) == [n % 5 + 0.125 for n in range(20)]
    assert "cut off" in result.warnings


def test_a_cut_gzip_leaves_the_whole_rows(read):
    packed = gzip.compress((HEADER + "".join(ROWS)).encode())
    result = read(packed[: len(packed) * 2 // 3], "night.csv.gz")
    count = len(result.times())
    assert 1000 < count < 3000
    assert result.values(1) == [n % 5 + 0.125 for n in range(count)]
    assert "cut off" in result.warnings


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("\n\n  \n", "empty"),
        (b"\xef\xbb\xbf", "empty"),
        (HEADER, "header, but no rows"),
        ("time,a\ns,V\n", "header, but no rows"),
        ("time_s,e_h", "header, but no rows"),
        ("time_s", "breaks off inside its header"),
        ("start_s,end_s,la", "breaks off inside its header"),
        ("Dear all,\nthe meeting is in room\n4\non Monday.\nBring the keys.\nThanks\n", "no table"),
        ("name,age,town\nAda,36,Leeds\nBo,41,York\n", "no table"),
        ("<html><body>\n<p>404</p>\n</body></html>\n", "no table"),
        ('{"a": 1,\n "b": [1,\n2,\n3,\n4,\n5,\n6]}\n', "no table"),
        (bytes(range(256)) * 8, "not a signal, video or event file"),
    ],
)
def test_a_file_with_no_recording_says_so(read, content, said):
    with pytest.raises(InputError, match=f"night.csv.*{said}"):
        read(content, rate_hz=100)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("1.5," * 300_000, "longer than the limit of 1 MB"),
        (("1," * 20_000 + "\n") * 2, "limit of 16,384 columns"),
        (("1," * 600 + "\n") * 2, "limit of 512 channels"),
    ],
    ids=["line", "columns", "channels"],
)
def test_limits_are_named(read, content, said):
    with pytest.raises(InputError, match=said):
        read(content, rate_hz=1)


def test_limits_on_size(read, monkeypatch):
    monkeypatch.setattr(event_rows, "MAX_EVENT_LINES", 2)
    with pytest.raises(InputError, match="limit for events, 2 lines"):
        read("start,end\n" + "1,2\n" * 3)
    monkeypatch.setattr(stream, "MAX_FILE_BYTES", 20_000)
    with pytest.raises(InputError, match="over the limit"):
        read(gzip.compress(("a\n" + "1\n" * 20_000).encode()), rate_hz=1)


def test_millions_of_blank_lines_below_a_wide_table_cost_nothing(read):
    row = ",".join("1" * 500) + "\n"
    assert read(row * 2 + "\n" * 2_000_000, rate_hz=1).values() == [1, 1]
    with pytest.raises(InputError, match="most lines from here on are empty"):
        read(row * 2 + "\n" * 200_000 + row, rate_hz=1)


def test_a_column_that_turns_to_words_is_not_left_out(read):
    with pytest.raises(InputError, match="line 12: 'fault'"):
        read(HEADER + "".join(ROWS[:10]) + "".join(f"{n},fault,1\n" for n in range(1, 40)))


def test_reading_reports_progress_and_stops_when_cancelled(tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "PIECE_BYTES", 4000)
    path = tmp_path / "night.csv"
    path.write_text(HEADER + "".join(ROWS))
    done = []
    progress = Progress(
        on_update=lambda share, _: done.append(share), is_cancelled=lambda: max([0, *done]) > 0.7
    )
    with pytest.raises(CancelledError):
        list(read_file(path, ReadOptions(), progress).blocks)
    assert done == sorted(done)
    assert 0.7 < done[-1] < 0.9


@st.composite
def damaged(draw):
    data = draw(st.sampled_from(SAMPLES))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        junk = st.binary(max_size=4) | st.sampled_from(
            [*(bytes([x]) for x in b'",;\t\n\0#:-.9 '), b"e999", b"9" * 30]
        )
        data = draw(
            st.sampled_from([data[:at], data[at:], data[:at] + data[at // 2 :]])
            | st.permutations(data.splitlines(keepends=True)).map(b"".join)
            | st.tuples(junk, st.integers(0, 8)).map(lambda x, d=data, at=at: d[:at] + x[0] + d[at + x[1] :])
        )
    return data


@settings(max_examples=300)
@given(content=damaged(), rate_hz=st.sampled_from([None, 10.0]))
def test_damage_gives_a_result_or_a_message(read, content, rate_hz):
    try:
        result = read(content, rate_hz=rate_hz)
    except InputError as error:
        assert "night.csv" in str(error)
        return
    assert result.contents.channels or result.contents.events is not None
    for block in result.blocks:
        lengths = {len(values) for values in block.values.values()}
        assert len(lengths) == 1
        assert not any(np.isinf(values).any() for values in block.values.values())
        assert block.times_s is None or (np.isfinite(block.times_s).all() and len(block.times_s) in lengths)
