from functools import partial

from workbench.model.version import __version__
from workbench.widgets.help import guide, search
from workbench.widgets.shell import kit
from workbench.widgets.shell.feature import Action, Feature
from workbench.widgets.shell.window import MainWindow

_ABOUT = (
    f"Scratch Workbench {__version__}\n\nResearch software, not a medical device. Scratch detection from "
    "bed sensors has been validated on simulated beds only.\n\nMIT licence."
)


def _manual(window: MainWindow, link: str = "") -> None:
    from workbench.widgets.help.manual import show_manual

    show_manual(window, link)


_help = partial(Action, menu="Help", needs_session=False, while_blind=True)

_ACTIONS = (
    _help(id="help.search", text="Find a command…", icon="magnify", keys=("Ctrl+K", "Ctrl+Shift+P"), order=0,
          toolbar=99, run=search.CommandSearch),
    _help(id="help.manual", text="Manual", icon="book-open-variant", keys=("F1",), order=1, toolbar=98,
          tip="The tutorial and the reference; they need no network", run=_manual),
    _help(id="help.glossary", text="Glossary", icon="book-alphabet", order=2,
          tip="What TST, Tm, shino and the other terms mean", run=partial(_manual, link="glossary.md")),
    _help(id="help.keys", text="All keys", icon="keyboard-outline", keys=("?",), order=3,
          run=search.KeyList),
    _help(id="help.demo", text="Open the demo", icon="play-circle-outline", order=10,
          tip="A simulated night, ready to score", run=lambda w: w.sessions.demo()),
    _help(id="help.guide", text="Show the guide", icon="map-marker-path", order=11, needs_session=True,
          while_blind=False, run=guide.start),
    _help(id="help.about", text="About", icon="information-outline", order=90,
          run=lambda w: kit.message(w, "About", _ABOUT, problem=False)),
)  # fmt: skip

FEATURE = Feature(actions=_ACTIONS, opened=guide.offer)
