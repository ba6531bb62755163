"""Making, naming, choosing and signing tracks."""

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from workbench.model import track_edits
from workbench.model.blind import Blind, end_blind, start_blind
from workbench.model.consensus import TOLERANCE_S, add_consensus
from workbench.model.document import REFERENCE, RESULT, free_name
from workbench.model.errors import InputError
from workbench.model.intervals import total_s
from workbench.model.segments import Provenance
from workbench.model.track import Track
from workbench.widgets.review.identity import acting_as, set_author
from workbench.widgets.shell import kit
from workbench.widgets.shell.window import MainWindow
from workbench.widgets.tracks import settling
from workbench.widgets.video.feed import Feed
from workbench.widgets.viewing.viewer import Viewer


def _form(about: str, *fields: QWidget) -> QFormLayout:
    form = QFormLayout()
    if about:
        form.addRow(kit.label(about, "muted", wrap=True))
    for field in fields:
        form.addRow("" if isinstance(field, QCheckBox) else field.accessibleName(), field)
    return form


def _text(name: str, value: str) -> QLineEdit:
    field = kit.named(QLineEdit(value), name)
    field.selectAll()
    return field


def _active(window: MainWindow) -> Track:
    assert window.workspace.track
    return window.workspace.track


def ask_new(window: MainWindow) -> None:
    workspace, document = window.workspace, window.workspace.document
    author = workspace.session.author
    name = _text("Name", free_name(author, document.tracks))
    clocks = [(source.name, source.id) for source in document.videos]
    clock = kit.combo("Scored from", [*clocks, ("The traces", None)], "A track moves with its video's sync")

    def make() -> None:
        track = Track(name=name.text().strip(), author=author, source_id=clock.currentData())
        if workspace.apply(track_edits.add_track(workspace.document, track)):
            workspace.select(track.name)

    about = "An empty track for your own scoring. One named 'camera' becomes the reference."
    kit.dialog(window, "New track", _form(about, name, clock), "Create", make)


def ask_rename(window: MainWindow) -> None:
    workspace, old = window.workspace, _active(window).name
    name = _text("Name", old)

    def rename() -> None:
        new = name.text().strip()
        if new != old and workspace.apply(track_edits.rename_track(workspace.document, old, new)):
            workspace.select(new)

    kit.dialog(window, "Rename track", _form("", name), "Rename", rename)


def delete(window: MainWindow) -> None:
    name = _active(window).name
    if window.workspace.apply(lambda document: track_edits.delete_track(document, name)):
        window.notify(f"Deleted the track '{name}'. Undo brings it back.")


def ask_special(window: MainWindow) -> None:
    workspace, document = window.workspace, window.workspace.document
    names = [track.name for track in document.scratch_tracks]
    result, reference = kit.combo("Result"), kit.combo("Reference")
    kit.fill(result, [("The one last worked on, ground truth aside", None), *names], RESULT.get(document))
    kit.fill(
        reference,
        [("The consensus, else the camera's track", None), ("None", ""), *names],
        REFERENCE.get(document),
    )

    def choose() -> None:
        workspace.apply(
            track_edits.choose_special(workspace.document, result.currentData(), reference.currentData())
        )

    about = "The live figures, reports and batches take the result, and compare it with the reference."
    kit.dialog(window, "Result and reference", _form(about, result, reference), "Choose", choose)


def toggle_blind(window: MainWindow) -> None:
    workspace, document = window.workspace, window.workspace.document
    if workspace.blind:
        workspace.playback.pause()
        workspace.settling.emit()
        coverage = workspace.service(Viewer).coverage
        if workspace.apply(end_blind()) and coverage and total_s(coverage.unreached) >= 1:
            window.warn(
                f"Scored so far: {coverage.words()}. Comparisons leave out what was never reached. "
                "Score blind again to go on from there."
            )
        return

    def suggestion(author: str) -> str:
        own = [track.name for track in document.tracks.values() if track.blind and track.author == author]
        fresh = "camera" if document.reference is None else f"camera ({author})"
        return own[-1] if own else free_name(fresh, document.tracks)

    scorer = _text("Your name", workspace.session.author)
    name = _text("Track", suggestion(scorer.text()))

    def follow_scorer() -> None:
        if not name.isModified():
            name.setText(suggestion(scorer.text().strip()))

    scorer.textChanged.connect(follow_scorer)
    hide = kit.named(QCheckBox("Hide the traces too"), "Hide the traces too")
    hide.setChecked(bool(document.videos))

    def start() -> None:
        blind = Blind(name.text().strip(), hide.isChecked())
        author, camera = set_author(window, scorer.text()), workspace.service(Feed).camera
        if workspace.apply(start_blind(workspace.document, blind, author, camera)):
            # The view is where the detector led it, which would be a hint.
            workspace.playback.pause()
            timeline, scored_s = workspace.timeline, _active(window).segments.spans
            start_s = scored_s.max(initial=timeline.limits_s[0])
            timeline.show(start_s, start_s + 30)
            timeline.set_cursor(start_s)
            workspace.service(Viewer).go_to_unreached(from_start=True)
            workspace.select(blind.track)

    about = (
        "The detector and every other track are hidden while you score from the video. Playback skips "
        "stillness. The track records what you saw, and that it was scored blind; "
        "changing it later, outside this mode, removes that mark."
    )
    kit.dialog(window, "Score blind", _form(about, scorer, name, hide), "Start", start)


def ask_consensus(window: MainWindow) -> None:
    workspace, document = window.workspace, window.workspace.document
    by_people = sorted(document.scratch_tracks, key=lambda it: (it.is_consensus, it.origin != "scorer"))
    names = [track.name for track in by_people]
    first, second = kit.combo("First track", names), kit.combo("Second track", names)
    second.setCurrentIndex(1)
    name = _text("New track", free_name("consensus", document.tracks))

    def make() -> None:
        new, author = name.text().strip(), workspace.session.author
        if workspace.apply(
            add_consensus(workspace.document, first.currentData(), second.currentData(), new, author)
        ):
            workspace.select(new)
            if at_once.isChecked() and _active(window).segments.undecided.any():
                settling.start(window)

    at_once = kit.named(QCheckBox("Settle the disagreements now, blind"), "Settle the disagreements now")
    at_once.setChecked(True)
    about = (
        f"Bouts whose edges agree within {TOLERANCE_S:g} s are accepted at their mean. Where the tracks "
        "differ, you choose between their versions without seeing whose is whose. The consensus becomes the "
        "reference."
    )
    kit.dialog(window, "Make a consensus track", _form(about, first, second, name, at_once), "Make", make)


def ask_sign_off(window: MainWindow) -> None:
    workspace = window.workspace
    workspace.settling.emit()
    track = _active(window)
    undecided = track.segments.undecided
    about = (
        f"This locks the track '{track.name}', with the measured period and the sync that its figures rest "
        "on. Reopening it is recorded in the history."
    )
    if track is not workspace.document.result:
        about += "\n\nIt is not this night's result."
    if bulk := int((track.segments.decided_as(Provenance.BULK) & ~undecided).sum()):
        about += f"\n\nSegments accepted in bulk, unseen: {bulk}."
    if undecided.any():
        flagged = undecided & track.segments.flagged
        about += (
            f"\n\nSegments still undecided: {undecided.sum()}, of which flagged: {flagged.sum()}. "
            "They stand as the detector proposed them."
        )
    name = _text("Signed by", workspace.session.author)

    def sign() -> None:
        if workspace.document.tracks.get(track.name) is not track:  # as when a detection has just ended
            raise InputError(f"'{track.name}' has changed since this opened. Cancel, and look at it first.")
        with acting_as(workspace.session, name.text()) as signer:
            workspace.apply(track_edits.sign_off(workspace.document, track.name, signer))
        window.refresh()

    kit.dialog(window, "Sign off", _form(about, name), "Sign off", sign)


def ask_reopen(window: MainWindow) -> None:
    workspace, track = window.workspace, _active(window)
    name = _text("Reopened by", workspace.session.author)

    def reopen() -> None:
        with acting_as(workspace.session, name.text()):
            workspace.apply(track_edits.reopen(workspace.document, track.name))
        window.refresh()

    about = f"'{track.name}' was signed off by {track.signed_by}. Reopening removes that, and is recorded."
    kit.dialog(window, "Reopen", _form(about, name), "Reopen", reopen)
