from functools import partial

from workbench.model.disputes import can_be_settled
from workbench.widgets.review import identity
from workbench.widgets.review.debounce import Debounce
from workbench.widgets.shell.feature import Action, Feature, Panel
from workbench.widgets.shell.window import MainWindow
from workbench.widgets.tracks import dialogs, disagreement, history, period, settling


def _signed(window: MainWindow) -> bool | None:
    """None where there is no track to act on."""
    track = window.workspace.track
    return bool(track.signed_by) if track else None


def _unsettled(window: MainWindow) -> bool:
    track = window.workspace.track
    return bool(track and can_be_settled(window.workspace.document, track) and track.segments.undecided.any())


def _version(place: int, key: str) -> Action:
    return Action(
        id=f"tracks.take_{key.lower()}",
        text=f"Take version {key}",
        menu="Tracks",
        keys=(key,),
        order=23,
        while_blind=True,
        enabled=lambda w: w.workspace.service(settling.Settling).dispute,
        run=lambda w: w.workspace.service(settling.Settling).take(place),
    )


def _opened(window: MainWindow) -> None:
    versions = (window.commands.actions[f"tracks.take_{key.lower()}"] for key in settling.KEYS)
    window.workspace.service(Debounce).guard(*versions)
    window.workspace.service(settling.Settling).changed.connect(window.refresh)


_tracks = partial(Action, menu="Tracks")
_unsigned = partial(Action, menu="Tracks", enabled=lambda w: _signed(w) is False)
_disagreement = partial(
    Action,
    menu="Go",
    tip="Where this track and the reference, or the one in the review filter, differ",
    enabled=lambda w: disagreement.rival(w.workspace),
)
_period = partial(Action, menu="Score", while_blind=True)

FEATURE = Feature(
    actions=(
        _tracks(id="tracks.new", text="New track…", icon="plus", order=0, run=dialogs.ask_new),
        _unsigned(id="tracks.rename", text="Rename track…", order=1, run=dialogs.ask_rename),
        _unsigned(id="tracks.delete", text="Delete track", order=2, run=dialogs.delete),
        _tracks(id="tracks.special", text="Result and reference…", icon="compare-horizontal", order=10,
                tip="Choose the two tracks that figures and reports compare", run=dialogs.ask_special),
        _tracks(id="tracks.blind", text="Score blind…", icon="eye-off-outline", order=20, while_blind=True,
                tip="Score the camera's truth with the detector and the other tracks hidden",
                checked=lambda w: w.blind, run=dialogs.toggle_blind),
        _tracks(id="tracks.consensus", text="Make a consensus track…", icon="set-center", order=21,
                enabled=lambda w: len(w.workspace.document.scratch_tracks) > 1,
                run=dialogs.ask_consensus),
        _tracks(id="tracks.settle", text="Settle the consensus blind", icon="scale-balance", order=22,
                tip="Choose between the two scorers' versions, without seeing whose is whose",
                enabled=_unsettled, run=settling.start),
        *(_version(place, key) for place, key in enumerate(settling.KEYS)),
        _unsigned(id="tracks.sign", text="Sign off…", icon="draw-pen", order=30, tip="Lock the track",
                  run=dialogs.ask_sign_off),
        _tracks(id="tracks.reopen", text="Reopen a signed track…", icon="lock-open-outline", order=31,
                enabled=_signed, run=dialogs.ask_reopen),
        _tracks(id="history.show", text="History", icon="history", order=40, keys=("Ctrl+H",),
                tip="Every change: who, when, before and after", run=lambda w: w.docks.show("history")),
        Action(id="history.export", text="History…", short="Export", menu="File/Export", icon="export",
               order=59, tip="Every change, as a CSV file", run=history.export),
        Action(id="edit.scorer", text="Who is scoring…", menu="Edit", icon="account-outline", order=81,
               while_blind=True, run=identity.ask_scorer),
        _disagreement(id="go.next_disagreement", text="Next disagreement", keys=("D",), order=12,
                      run=lambda w: disagreement.step(w.workspace, 1)),
        _disagreement(id="go.previous_disagreement", text="Previous disagreement", keys=("Shift+D",),
                      order=13, run=lambda w: disagreement.step(w.workspace, -1)),
        _period(id="period.off", text="Lights off at the cursor", icon="lightbulb-off-outline", order=40,
                run=lambda w: period.mark(w.workspace, "lights_off_s")),
        _period(id="period.on", text="Lights on at the cursor", icon="lightbulb-on-outline", order=41,
                run=lambda w: period.mark(w.workspace, "lights_on_s")),
        _period(id="period.exclude", text="Exclude a stretch", icon="cancel", keys=("X",), order=42,
                tip="Once with the cursor at each end", run=lambda w: period.exclude(w.workspace)),
        _period(id="period.show", text="Measured period", icon="timer-sand", order=43,
                tip="Lights-off, lights-on, excluded stretches and Tm", run=lambda w: w.docks.show("period")),
    ),
    opened=_opened,
    panels=(
        Panel(id="settle", title="Settle", icon="scale-balance", build=settling.SettlingPanel, order=5,
              steps=("review",), shown=settling.is_settling, while_blind=True, listed=False),
        Panel(id="period", title="Period", icon="timer-sand", build=period.PeriodPanel, steps=("load",),
              order=60, while_blind=True),
        Panel(id="history", title="History", icon="history", build=history.HistoryPanel, area="bottom"),
    ),
)  # fmt: skip
