from functools import partial

from workbench.widgets.shell.feature import Action, Feature, View
from workbench.widgets.start.welcome import Welcome, ask_open

_file = partial(Action, menu="File", while_blind=True)

_ACTIONS = (
    _file(id="file.open", text="Open…", icon="folder-open-outline", keys=("Ctrl+O",), order=0, toolbar=0,
          tip="Open a session", needs_session=False, run=ask_open),
    _file(id="file.save", text="Save", icon="content-save-outline", keys=("Ctrl+S",), order=30,
          tip="Every edit is on the disk already; this folds them into the one session file",
          enabled=lambda w: not w.workspace.session.read_only, run=lambda w: w.sessions.save()),
    _file(id="file.save_as", text="Save as…", keys=("Ctrl+Shift+S",), order=31,
          run=lambda w: w.sessions.save_as()),
    _file(id="file.close", text="Close session", keys=("Ctrl+W",), order=90,
          run=lambda w: w.sessions.close()),
    _file(id="file.quit", text="Quit", keys=("Ctrl+Q",), order=91, needs_session=False,
          run=lambda w: w.close()),
)  # fmt: skip

FEATURE = Feature(actions=_ACTIONS, views=(View(id="welcome", place="start", build=Welcome),))
