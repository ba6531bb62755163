from tests.support.sessions import track_of, write_session
from tests.widgets.driving import press, run
from workbench.model.consensus import add_consensus
from workbench.model.intervals import total_s
from workbench.widgets.tracks.settling import KEYS, Settling


def test_one_key_takes_a_scorers_version_without_showing_whose_it_is(window, opened, tmp_path):
    tracks = [track_of("first", [(10, 20), (40, 44)]), track_of("second", [(10, 15)])]
    workspace = opened(write_session(tmp_path / "s.h5", tracks=tracks))
    workspace.apply(lambda document: add_consensus(document, "first", "second", "both", "scorer"))
    workspace.select("both")
    run(window, "tracks.settle")
    settling = workspace.service(Settling)
    assert [track.name for track in workspace.visible_tracks] == ["both"]
    for choose in (max, min):
        lengths_s = [total_s(spans) for spans in settling.dispute.versions]
        press(window, KEYS[lengths_s.index(choose(lengths_s))])
    assert workspace.document.tracks["both"].scratch_spans.tolist() == [[10, 20]]
    assert not len(settling.left)
