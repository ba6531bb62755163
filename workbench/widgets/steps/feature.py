from workbench.widgets.shell.feature import Action, Feature, View
from workbench.widgets.shell.steps import STEPS, Step
from workbench.widgets.steps.bar import StepBar, do_next, go_to
from workbench.widgets.steps.standing import PURPOSES, undetectable
from workbench.widgets.steps.strips import LoadStrip, ReportStrip


def _go_to(step: Step) -> Action:
    place = STEPS.index(step) + 1
    return Action(
        id=f"step.{step}",
        text=f"Step {place}: {step}",
        menu="View/Steps",
        tip=PURPOSES[step],
        keys=(f"Ctrl+{place}",),
        order=place,
        run=lambda window: go_to(window.workspace, step),
    )


FEATURE = Feature(
    actions=(
        *map(_go_to, STEPS),
        Action(
            id="step.next",
            text="Do what comes next",
            menu="View/Steps",
            tip="The action that the night needs next, as on the toolbar's button",
            keys=("Ctrl+Return",),
            order=9,
            run=do_next,
        ),
    ),
    advice=lambda workspace: undetectable(workspace.document),
    views=(
        View(id="steps", place="toolbar", build=StepBar),
        View(id="loading", build=LoadStrip, steps=("load",), order=30),
        View(id="reporting", build=ReportStrip, steps=("report",), order=30),
    ),
)
