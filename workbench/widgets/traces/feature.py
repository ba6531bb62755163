from functools import partial

from workbench.widgets.shell.feature import Action, Feature, Panel, View
from workbench.widgets.traces.panel import LanesPanel
from workbench.widgets.traces.view import TraceView

_view = partial(
    Action, menu="View", while_blind=True, enabled=lambda window: window.workspace.document.channels
)

FEATURE = Feature(
    actions=(
        _view(
            id="lanes.taller",
            text="Taller waves",
            icon="arrow-expand-vertical",
            keys=("+", "="),
            order=20,
            repeats=True,
            run=lambda window: window.stage.view(TraceView).step_gain(1),
        ),
        _view(
            id="lanes.smaller",
            text="Smaller waves",
            icon="arrow-collapse-vertical",
            keys=("-",),
            order=21,
            repeats=True,
            run=lambda window: window.stage.view(TraceView).step_gain(-1),
        ),
        _view(
            id="lanes.fit",
            text="Fit the waves in view",
            icon="fit-to-screen-outline",
            keys=("Z",),
            order=22,
            run=lambda window: window.stage.view(TraceView).fit_to_view(),
        ),
        _view(
            id="lanes.filter",
            text="Display filter…",
            short="Filter",
            tip="Draw the channels through a band or a mains notch",
            icon="filter-outline",
            order=23,
            run=lambda window: window.stage.view(TraceView).ask_filter(),
        ),
        Action(
            id="lanes.choose",
            text="Lanes",
            menu="View",
            tip="Show, hide and reorder lanes, and keep layouts",
            icon="view-sequential-outline",
            order=24,
            toolbar=80,
            while_blind=True,
            run=lambda window: window.docks.show("lanes"),
        ),
    ),
    views=(View(id="traces", build=TraceView, order=0),),
    panels=(
        Panel(
            id="lanes",
            title="Lanes",
            icon="view-sequential-outline",
            build=LanesPanel,
            order=90,
            while_blind=True,
        ),
    ),
)
