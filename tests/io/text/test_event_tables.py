import pytest

from workbench.model.errors import AmbiguousInputError, InputError
from workbench.model.segments import Status

EVENTS = [(1.5, 4.25, "scratch"), (70, 75.5, "turn left")]
TYPED = {
    "clean": "start_s,end_s,label\n1.5,4.25,scratch\n70,75.5,turn left\n",
    "words": "Behaviour;Start Time (s);END TIME (s)\r\nscratch;1,5;4,25\r\nturn left;70;75,5",
    "duration": "onset,duration,event\n1.5,2.75,scratch\n70,5.5,turn left\n",
    "milliseconds": "start_ms\tstop [ms]\tlabel\n1500\t4250\tscratch\n70000\t75500\tturn left\n",
    "units row": "start,duration,label\nms,s,\n1500,2.75,scratch\n70000,5.5,turn left\n",
    "mm:ss": "From,To,Activity\n0:01.5,0:04.25,scratch\n1:10,1:15.5,turn left\n",
    "h:mm:ss": "start,duration,label\n0:00:01.5,0:00:02.75,scratch\n0:01:10,0:00:05.5,turn left\n",
    "units typed": "start,end,label\n1.5 s,4250 ms,scratch\n70s,1m15.5s,turn left\n",
    "titles and totals": (
        "Night 1\n\nNo.,Start,End,Label\n1,1.5,4.25,scratch\n,,,\n2,70,75.5,turn left\nTotal,,8.25,\n"
    ),
    "spaces": "start end label\n1.5 4.25 scratch\n70 75.5 turn left\n",
    "japanese": "開始時刻,終了時刻,行動\n1.5,4.25,scratch\n70,75.5,turn left\n".encode("cp932"),
    "unknown label title": "start,end,what\n1.5,4.25,scratch\n70,75.5,turn left\n",
    "seconds beside frames": (
        "start_frame,end_frame,start_s,end_s,label\n3,8,1.5,4.25,scratch\n9,9,70,75.5,turn left\n"
    ),
    "time and duration": "time,duration,label\n1.5,2.75,scratch\n70,5.5,turn left\n",
    "no header below a title": "Night 1\n\n1.5\t4.25\tscratch\n70\t75.5\tturn left\n",
    "no header": "1.5,4.25,scratch\n70,75.5,turn left\n",
    "start and stop rows": (
        "time,event,state\n1.5,scratch,start\n4.25,scratch,stop\n70,turn left,start\n75.5,turn left,stop\n"
    ),
    "audacity": "1.500000\t4.250000\tscratch\n\\\t10.0\t20.0\n70.000000\t75.500000\tturn left\n",
    "audacity with commas": "1,500000\t4,250000\tscratch\n70,000000\t75,500000\tturn left\n",
    "bids": "onset\tduration\tvalue\ttrial_type\n1.5\t2.75\t1\tscratch\n70\t5.5\tn/a\tturn left\n",
    "mne csv": (
        "onset,duration,description\n1970-01-01 00:00:01.500,2.75,scratch\n"
        "1970-01-01 00:01:10,5.5,turn left\n"
    ),
    "mne txt": "# MNE-Annotations\n# onset, duration, description\n1.5,2.75,scratch\n70.0,5.5,turn left\n",
    "elan": "hand\t\t1.5\t4.25\t2.75\tscratch\nbody\t\t70.0\t75.5\t5.5\tturn left\n",
    "elan in ms": "hand\tP1\t1500\t4250\t2750\tscratch\nbody\tP1\t70000\t75500\t5500\tturn left\n",
    "elan in two notations": (
        '"#file:///a.eaf -- Monday"\n\nhand\t\t00:00:01.500\t1.5\t00:00:04.250\t4.25\tscratch\ta.eaf\n'
        "body\t\t00:01:10.000\t70.0\t00:01:15.500\t75.5\tturn left\ta.eaf\n"
    ),
    "elan by tier": (
        "Begin Time - ss.msec\tEnd Time - ss.msec\tDuration - ss.msec\thand\tbody\n"
        "1.5\t4.25\t2.75\tscratch\t\n70.0\t75.5\t5.5\t\tturn left\n"
    ),
    "boris tabular": (
        "Observation id,n1,,,\nTime offset (s),0.0,,,\nTime,Media file path,Subject,Behavior,Status\n"
        "1.500,a.mp4,p,scratch,START\n4.250,a.mp4,p,scratch,STOP\n"
        "70.000,a.mp4,p,turn left,START\n75.500,a.mp4,p,turn left,STOP\n"
    ),
    "boris 9 tabular": (
        "Observation id,Observation date,Description,Observation duration,Time offset (s),Subject,Behavior,"
        "Behavior type,Time,Media file name,Image index,Comment\n"
        + "".join(
            f"n1,2024-01-01 10:00:00,x,99,0.0,p,{label},{edge},{time},a.mp4,NA,\n"
            for start, end, label in EVENTS
            for edge, time in (("START", start), ("STOP", end))
        )
    ),
    "boris aggregated": (
        "Observation id\tTotal length\tSubject\tBehavior\tBehavior type\tStart (s)\tStop (s)\tDuration (s)\t"
        "Image index start\tImage index stop\tComment start\tComment stop\n"
        "n1\t99\tp\tscratch\tSTATE\t1.500\t4.250\t2.750\tNA\tNA\t\t\n"
        "n1\t99\tp\tturn left\tSTATE\t70.000\t75.500\t5.500\tNA\tNA\t\t\n"
    ),
}


@pytest.mark.parametrize("content", TYPED.values(), ids=TYPED)
def test_reads_like_the_clean_file(read, content):
    result = read(content)
    assert (result.events, result.start) == (EVENTS, None)


def test_a_header_alone_is_an_empty_track(read):
    assert read("start_s,end_s,label,site,strokes\n").events == []


def test_with_no_label_every_row_is_scratching(read):
    assert read("start_s,end_s\n1,2\n").events == [(1, 2, "scratch")]


def test_a_list_of_beats_gives_points(read):
    assert read("time_s\n0.3\n1.1\n", "beats.csv").events == [(0.3, 0.3, "beat"), (1.1, 1.1, "beat")]


def test_readings_beside_a_label_are_a_recording(read):
    assert read("time_s,x,label\n0,1,rest\n1,2,rest\n").names == ["x"]
    assert read("time_s,x,length,marker\n0,1,2,0\n1,2,2,0\n").names == ["x", "length", "marker"]
    assert read("0.0,512,ok\n0.1,513,ok\n0.2,511,ok\n0.3,512,ok\n").values() == [512, 513, 511, 512]


def test_every_column_comes_back(read):
    result = read(
        "start_s,end_s,label,confidence,flag,strokes,rate_hz,intensity,site,status,note,scorer\n"
        '1,2,scratch,0.75,short,4,3.5,,head,rejected,"\'=1+1, ""he"" said\nlater",007\n'
        "3,4,possible_scratch,,FALSE,,,,,,,\n"
    )
    full, bare = result.contents.events
    assert (full.confidence, full.flag, full.site, full.status) == (0.75, "short", "head", Status.REJECTED)
    assert full.note == '=1+1, "he" said\nlater'
    assert full.measurements == {"strokes": 4, "rate_hz": 3.5, "scorer": "007"}
    assert (bare.confidence, bare.flag, bare.status, bare.measurements) == (None, "", Status.ACCEPTED, {})


@pytest.mark.parametrize(
    ("content", "start"),
    [
        ("start,end\n23:59:50,00:00:05\n00:10:00,00:10:30\n", "1900-01-01 23:59:50"),
        ("start,end\n00:10:00,00:10:30\n23:59:50,00:00:05\n", "1900-01-01 23:59:50"),
        ("start,duration\n11:59:50 PM,15\n12:10:00 AM,30\n", "1900-01-01 23:59:50"),
        (
            "date,start,end\n15.03.2024,23:59:50,00:00:05\n16.03.2024,00:10:00,00:10:30\n",
            "2024-03-15 23:59:50",
        ),
        ("start,end\n2024-03-15 23:59:50,00:00:05\n2024-03-16 00:10:00,00:10:30\n", "2024-03-15 23:59:50"),
        ("start,duration\n3/4/2024 23:59:50,15\n4/4/2024 0:10:00,30\n", "2024-04-03 23:59:50"),
        (
            "start,end\n45366.99988425926,45367.00005787037\n45367.00694444444,45367.00729166667\n",
            "2024-03-15 23:59:50",
        ),
        ("start,end\n1710547190,1710547205\n1710547800,1710547830\n", "2024-03-15 23:59:50+00:00"),
    ],
)
def test_clock_times_across_midnight(read, content, start):
    result = read(content)
    assert (result.events, result.start) == ([(0, 15, "scratch"), (610, 640, "scratch")], start)


def test_the_small_hours_are_elapsed_time_unless_titled_as_clock_time(read):
    assert read("start (clock),end (clock)\n01:10:00,01:10:30\n").start == "1900-01-01 01:10:00"
    undated = read("start,end\n01:10:00,01:10:30\n")
    assert (undated.events, undated.contents.may_be_clock) == ([(4200, 4230, "scratch")], True)


def test_two_fields_are_minutes_and_seconds_unless_shown_otherwise(read):
    typed = read("start,end\n12:30,12:45\n")
    assert (typed.events, "[hh:mm]" in typed.warnings) == ([(750, 765, "scratch")], True)
    assert read("start [hh:mm],end [hh:mm]\n22:30,22:45\n").events == [(0, 900, "scratch")]
    assert read("start,end\n23:58,0:03\n").events == [(0, 300, "scratch")]
    assert read("start,end\n23:50,24:10:00\n").events == [(1430, 1450, "scratch")]


def test_frames_need_their_rate(read):
    content = "start_frame,end_frame\n25,50\n"
    with pytest.raises(AmbiguousInputError, match="--rate"):
        read(content)
    assert read(content, rate_hz=25).events == [(1, 2, "scratch")]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("abc,4,scratch", "'abc'"),
        (",4,scratch", "'start_s' is empty"),
        ("3,,scratch", "'end_s' is empty"),
        ("nan,4,scratch", "'nan'"),
        ("3,inf,scratch", "'inf'"),
        ("4,3,scratch", "ends before it starts"),
        ("3,5,4,5,scratch", "5 cells"),
        ('3,4,"scratch', "never closes"),
    ],
)
@pytest.mark.parametrize("below", ["", "5,6,scratch\n"])
def test_a_bad_row_names_its_line(read, row, said, below):
    with pytest.raises(InputError, match=f"night.csv, line 3: .*{said}"):
        read(f"start_s,end_s,label\n1,2,scratch\n{row}\n{below}")


def test_rows_swallowed_by_two_stray_quotes_are_pointed_out(read):
    assert "line 3: this looks like a row" in read('start,end,label\n1,2,"a\n3,4,b"\n').warnings


def test_a_cut_last_row_is_left_out(read):
    result = read("start_s,end_s,label\n1,2,scratch\n30,4")
    assert (result.events, "line 3" in result.warnings) == ([(1, 2, "scratch")], True)


def test_boris_pairs_by_subject_and_flags_what_has_no_partner(read):
    result = read(
        "Time,Media file path,Subject,Behavior,Comment,Status\n"
        "1,C:\\v\\a.mp4,p,s,hard,START\n2,a.mp4,q,s,,START\n"
        "3,a.mp4,p,s,,STOP\n4,a.mp4,p,cough,,POINT\n"
    )
    assert (result.events, result.contents.media) == ([(1, 3, "s"), (2, 2, "s"), (4, 4, "cough")], ["a.mp4"])
    assert {event.start_s: (event.note, bool(event.flag)) for event in result.contents.events} == {
        1: ("hard", False),
        2: ("", True),
        4: ("", False),
    }


def test_boris_asks_which_observation(read):
    content = "Observation id,Behavior,Start (s),Stop (s)\nn1,s,1,2\nn2,s,3,4\n"
    with pytest.raises(AmbiguousInputError, match="--part") as asked:
        read(content)
    assert asked.value.choices == ("n1", "n2")
    assert read(content, part="n2").events == [(3, 4, "s")]


def test_mne_text_counts_from_its_origin(read):
    result = read(
        "# MNE-Annotations\n# orig_time : 2024-03-15 22:00:00.500000\n# onset, duration, description\n3,1,a\n"
    )
    assert (result.events, result.start) == ([(3, 4, "a")], "2024-03-15 22:00:00.500000")


def test_audacity_labels_may_be_numbers_or_hold_quotes(read):
    assert read("1.000000\t2.000000\t1\n5.000000\t5.000000\t2\n").events == [(1, 2, "1"), (5, 5, "2")]
    assert read('1.0\t2.0\t"big one\n').events == [(1, 2, '"big one')]
