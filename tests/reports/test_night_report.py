import base64
import html
import re
import unicodedata
import warnings
from datetime import datetime
from xml.etree import ElementTree

import pytest

from tests.support.sessions import track_of, write_session
from tests.support.studies import AWKWARD, gyro, write_scored
from workbench.algorithms.simulation.scenes import simulate_night
from workbench.analysis.calibration.stored import Finding, SignalCheck
from workbench.analysis.simulated import add_simulation
from workbench.io.store.session import Session, new_session
from workbench.model.channel import Role
from workbench.model.edit import Edit
from workbench.model.errors import CancelledError
from workbench.model.period import Period, set_period
from workbench.model.progress import Progress
from workbench.model.segments import Segment, Status
from workbench.model.track_edits import sign_off
from workbench.reports.content import Facts, Table, Text, Tiles
from workbench.reports.formats.drawing import save_charts
from workbench.reports.formats.output import write_report
from workbench.reports.night.gathering import night_of
from workbench.reports.night.report import night_report, write_night_report

TRACK = "自動 <b>50%_a $x^$"


def report_of(path, **options):
    with Session.open(path, read_only=True) as session:
        return night_report(night_of(session, **options))


def block(report, kind, title=None):
    blocks = [each for each in (*report.front, *report.rest) if isinstance(each, kind)]
    return next(each for each in blocks if title is None or each.title == title)


def words(report):
    return " ".join(each.text for each in (*report.front, *report.rest) if isinstance(each, Text))


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    stages = [
        Segment(0, 30, "Sleep stage W"),
        Segment(30, 60, "N2"),
        Segment(60, 90, "2"),
        Segment(90, 100, "?"),
    ]
    moves = [Segment(20, 22, "turnover_left"), Segment(59, 60, "bed_exit"), Segment(66, 67, "bed_entry")]
    more = [track_of("psg", stages, topic="stages"), track_of("moves", moves, topic="movement")]
    path = write_scored(
        tmp_path_factory.mktemp("night") / "a.h5", TRACK, more, start_time=datetime(2024, 3, 1, 23, 59, 30)
    )
    with Session.open(path) as session:
        session.apply(sign_off(session.document, TRACK, "Łucja 髙橋"))
    return report_of(path, name=unicodedata.normalize("NFD", " ".join(AWKWARD)))


def test_page_one_answers_the_clinician(report):
    assert [tile[0] for tile in block(report, Tiles).items] == ["22.50 %", "0.45 min", "6", "2 min"]
    facts = dict(block(report, Facts).items)
    assert facts["Turnovers"] == "1: 1 to the left, 0 to the right."
    assert facts["Time out of bed"] == "6.0 s in 1 absence."
    assert facts["Heart rate"] == "Not available from these sensors."
    assert facts["Review"] == "6 segments: 6 unreviewed; 1 flagged (1 not yet decided)."
    assert facts["Signed off"].startswith("By Łucja 髙橋 on ")
    assert report.subtitle.startswith("2024-03-01 23:59 to 2024-03-02 00:01")


def test_parts_follow_the_wall_clock_and_add_up(report):
    assert block(report, Table, "Scratching by minute").rows == [
        ["23:59 to 00:00", 0.5, 9, 30, 2],
        ["00:00 to 00:01", 1, 11, pytest.approx(11 / 0.6), 2],
        ["00:01 to 00:02", 0.5, 7, pytest.approx(7 / 0.3), 2],
    ]
    stages = block(report, Table, "Scratching by sleep stage").rows
    assert [row[:3] for row in stages] == [["Wake", 0.5, 9], ["N2", 1, 11], ["not staged", 0.5, 7]]


def test_the_methods_give_the_runs_own_parameters_and_version(report):
    assert "in gyro_y by the three-step method of Shino et al. (shino), version 0.0.7" in words(report)
    assert "factor = 2.5" in words(report)
    assert "not a medical device" in words(report)


def test_the_pdf_prints_every_name_with_embedded_fonts(report, tmp_path):
    pypdf = pytest.importorskip("pypdf")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph")
        write_report(report, tmp_path / "a.pdf")
    pages = pypdf.PdfReader(tmp_path / "a.pdf").pages
    first, second = (" ".join(page.extract_text().split()) for page in pages[:2])
    for text in (*AWKWARD, TRACK, "Łucja 髙橋", "22.50 %", "Signed off", "By site", "Wake"):
        assert text in first
    assert second.count("Agreement with camera") == 1
    fonts = [font.get_object() for font in pages[0]["/Resources"]["/Font"].values()]
    embedded = [font["/BaseFont"] for font in fonts if "/FontFile2" in font.get("/FontDescriptor", {})]
    assert any("IPAex" in name for name in embedded)


def test_the_html_is_one_file_in_which_names_stay_text(report, tmp_path):
    write_report(report, tmp_path / "a.html")
    text = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "<b>" not in text
    assert all(name in html.unescape(text) for name in (TRACK, "<b>loud</b>", "Łucja 髙橋", "22.50 %"))
    sources = re.findall(r'(?:src|href)="([^"]*)"', text)
    assert len(sources) == len(report.charts) == 6
    for source in sources:
        picture = ElementTree.fromstring(base64.b64decode(source.removeprefix("data:image/svg+xml;base64,")))
        assert picture.tag.endswith("svg")


def test_figures_save_as_svg_and_png_with_japanese_letters(report, tmp_path):
    svg, png = save_charts(report.charts[-1:], tmp_path / "figures")
    assert (svg.name, png.read_bytes()[:4]) == ("bout-scatter.svg", b"\x89PNG")
    assert "IPAexGothic" in svg.read_text(encoding="utf-8")
    assert "LastResort" not in svg.read_text(encoding="utf-8")


def test_what_the_session_lacks_is_worked_out_and_the_session_left_alone(tmp_path):
    simulation = simulate_night(1, duration_s=240, rate_hz=100, heart_bpm=66)
    with new_session(tmp_path / "a.h5") as writer:
        add_simulation(writer, simulation, ["e_hl", "e_hr", "e_fl", "e_fr"])
    before = (tmp_path / "a.h5").read_bytes()
    report = report_of(tmp_path / "a.h5")
    facts = dict(block(report, Facts).items)
    assert int(re.match(r"Median (\d+) beats", facts["Heart rate"])[1]) == pytest.approx(66, abs=4)
    assert facts["Turnovers"].endswith("not reviewed.")
    assert facts["Signal quality"] == "No fault found in 4 channels."
    assert words(report).startswith("Simulated data: no person was recorded. Unreviewed")
    assert all("simulated" in chart.title for chart in report.charts)
    assert (tmp_path / "a.h5").read_bytes() == before


def test_a_night_without_a_scratch_sensor_claims_no_figure(tmp_path):
    report = report_of(write_session(tmp_path / "a.h5", {"temperature": ([36.5] * 500, Role.OTHER)}))
    assert block(report, Tiles).items[0][0] == "undefined"
    assert words(report).startswith("Scratching was not scored.")


def test_an_empty_period_gives_a_report_of_undefined_figures(tmp_path):
    with Session.open(write_scored(tmp_path / "a.h5")) as session:
        session.apply(set_period(Period(excluded_s=((0, 120),))))
        write_night_report(session, tmp_path / "a.html")
    assert "<strong>undefined</strong>" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_cancelling_leaves_no_file(report, tmp_path):
    with pytest.raises(CancelledError):
        write_report(report, tmp_path / "a.pdf", Progress(is_cancelled=lambda: True))
    assert not list(tmp_path.iterdir())


def test_page_one_names_each_fault_once_and_the_advice_stands_with_the_channels(tmp_path):
    faults = [*((f"c{number}", "clipped") for number in range(6)), ("gyro_y", "dead")]
    findings = tuple(Finding(channel=name, fault=fault, message=f"Mend {name}.") for name, fault in faults)
    with Session.open(write_scored(tmp_path / "a.h5")) as session:
        session.apply(Edit("Check", (SignalCheck(channels=("gyro_y",), findings=findings).put(),)))
    report = report_of(tmp_path / "a.h5")
    assert dict(block(report, Facts).items)["Signal quality"] == (
        "Clipped: c0, c1, c2, c3 and 2 more. Dead: gyro_y. See the list of channels."
    )
    assert block(report, Table, "Channels").notes[-1] == "Mend gyro_y."


def test_naming_the_only_track_as_the_reference_sets_a_detection_against_it(tmp_path):
    camera = track_of("camera", [(20, 30)], origin="imported")
    path = write_session(tmp_path / "a.h5", {"gyro_y": (gyro([(20, 30)]), Role.GYRO)}, [camera], rate_hz=50)
    assert report_of(path).subtitle.endswith("Track: camera")
    assert block(report_of(path, reference="camera"), Table, "By bout and by time").rows[0][0] == "auto"


def test_page_one_tells_of_an_unfinished_review_and_of_gaps(tmp_path):
    values = gyro([])
    values[1000:1500] = float("nan")
    half = track_of("auto", [Segment(1, 2), Segment(3, 4, status=Status.ACCEPTED)], origin="detector")
    report = report_of(write_session(tmp_path / "a.h5", {"gyro_y": (values, Role.GYRO)}, [half], rate_hz=50))
    assert words(report).startswith("Partly reviewed: 1 of 2 segments")
    assert dict(block(report, Facts).items)["Signal quality"].endswith("1 gap, 10.0 s in all.")
