"""What tuning found: in words, as a table and as a picture."""

from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench.algorithms.scratch.shino import ShinoParams
from workbench.analysis.tuning.fitting import Tuning
from workbench.model.parameters import parameters_of
from workbench.model.plural import count_text
from workbench.reports.comparison.notes import TST_ERROR_DIRECTION
from workbench.reports.content import Chart, Column, Table, cell_text, shortened
from workbench.reports.formats.drawing import BLUE, INK, MUTED, ORANGE, PAGE_WIDTH_IN, RULE, VERMILION

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FIGURES = (("f1", "F1", 3), ("rmse_s", "RMSE, s", 2), ("tst_error_points", "TST% error", 2))
_MOST_NAMED_PARTS = 12
_SETTINGS = {
    "sensitivity": "sensitivity {:g}",
    "bridge_s": "longest pause {:g} s",
    "min_duration_s": "shortest bout {:g} s",
    "start_pad_s": "{:+g} s at each start",
    "end_pad_s": "{:+g} s at each end",
    "q_s": "q = {:g} s",
    "window_s": "T = {:g} s",
    "step_s": "L = {:g} s",
    "baseline": "the {} baseline",
    "factor": "factor {:g}",
}


def verdict(tuning: Tuning) -> str:
    before, after = (cell_text(each.f1, 3) for each in (tuning.overall.default, tuning.overall.tuned))
    where = f"{'simulated ' * tuning.simulated}{tuning.left_out_by} left out of the fit"
    if not tuning.gained:
        return (
            f"No gain: on {where}, F1 went from {before} to {after}. The profile keeps the default settings."
        )
    default = asdict(type(tuning.best)())
    changed = ", ".join(
        _SETTINGS.get(key, key + " {}").format(value)
        for key, value in asdict(tuning.best).items()
        if value != default[key]
    )
    network = tuning.profile.network
    does = [
        f"holds a refitted network for {network.sensors} sensors" if network else "",
        changed and f"sets {changed}",
    ]
    return f"On {where}, F1 rose from {before} to {after}. The profile {', and '.join(filter(None, does))}."


def cautions(tuning: Tuning) -> list[str]:
    notes = []
    if tuning.left_out_by == "stretches":
        notes.append("All stretches come from one night, so the gain on other nights may be smaller.")
    if tuning.left_out_by == "nights" and tuning.gained:
        notes.append(
            "Nights were left out, not people. If they share a person, the gain on others may be smaller."
        )
    if tuning.refit_f1 is not None and not tuning.profile.network:
        notes.append(
            f"A refitted network gave F1 {tuning.refit_f1:.3f}, no clear gain, so the shipped one stays."
        )
    if tuning.by_decisions:
        notes.append(
            "The truth is a review of the detector's own proposals, which favours the settings that made "
            "them. Undecided segments were left out."
        )
    return notes


def tuning_table(tuning: Tuning) -> Table:
    columns = [Column("left_out", "Left out"), Column("bouts", "Bouts", 0)]
    for key, title, decimals in _FIGURES:
        columns += [Column(f"{key}_{which}", which, decimals, group=title) for which in ("default", "tuned")]
    rows: list[list[Any]] = [
        [part.name, part.tuned.matched + part.tuned.missed]
        + [getattr(each, key) for key, _, _ in _FIGURES for each in (part.default, part.tuned)]
        for part in (*tuning.parts, tuning.overall)
    ]
    truths = "; ".join(f"'{track}' in {night}" for night, track in tuning.truths)
    return Table(
        name="tuning",
        title=_title(tuning),
        columns=columns,
        rows=rows,
        notes=[
            f"Truth: {truths}.",
            f"Each row is scored by what was fitted on other {tuning.left_out_by}.",
            TST_ERROR_DIRECTION,
            *cautions(tuning),
        ],
    )


def tuning_chart(tuning: Tuning) -> Chart:
    def draw(figure: "Figure") -> None:
        if isinstance(tuning.best, ShinoParams):
            grid, step_3, gain = figure.subplots(1, 3, width_ratios=(1.5, 1, 1))
            _draw_sweep(grid, tuning, tuning.best)
            _draw_step_3(step_3, tuning, tuning.best)
        else:
            curve, gain = figure.subplots(1, 2)
            _draw_first_parameter(curve, tuning)
        _draw_gain(gain, tuning)

    return Chart(
        name="tuning", title=_title(tuning), caption=verdict(tuning), size_in=(PAGE_WIDTH_IN, 2.5), draw=draw
    )


def _title(tuning: Tuning) -> str:
    profile = tuning.profile
    nights = count_text(len(tuning.truths), "simulated night" if tuning.simulated else "night")
    return f"Profile '{profile.name}' for {profile.method}, from {nights}"


def _draw_sweep(axes: "Axes", tuning: Tuning, best: ShinoParams) -> None:
    from matplotlib.patches import Rectangle

    qs_s = sorted({params.q_s for params in tuning.tried})
    windows = sorted({(params.window_s, params.step_s) for params in tuning.tried})

    def cell(params: ShinoParams) -> tuple[int, int]:
        return qs_s.index(params.q_s), windows.index((params.window_s, params.step_s))

    values = np.zeros((len(qs_s), len(windows)))
    for params, f1 in tuning.tried.items():
        values[cell(params)] = max(values[cell(params)], f1)
    axes.imshow(values, cmap="Blues", vmin=0, vmax=1, aspect="auto", origin="lower")
    for (row, column), f1 in np.ndenumerate(values):
        axes.text(
            column, row, f"{f1:.2f}", ha="center", va="center", size=6.5, color="w" if f1 > 0.55 else INK
        )
    for params, colour, dashes in ((ShinoParams(), ORANGE, ":"), (best, VERMILION, "-")):
        row, column = cell(params)
        box = Rectangle(
            (column - 0.5, row - 0.5), 1, 1, fill=False, ec=colour, ls=dashes, lw=1.4, clip_on=False
        )
        axes.add_patch(box)
    axes.set_xticks(range(len(windows)), [f"{window_s:g}\n{step_s:g}" for window_s, step_s in windows])
    axes.set_yticks(range(len(qs_s)), [f"{q_s:g}" for q_s in qs_s] if len(qs_s) > 1 else ["unused"])
    axes.set(xlabel="T above L, s", ylabel="q, s")
    axes.set_title("F1 in the fit (dotted: paper; solid: fitted)", size=7.5)


def _draw_step_3(axes: "Axes", tuning: Tuning, best: ShinoParams) -> None:
    for baseline, colour, marker in (("rest", BLUE, "o"), ("movement", VERMILION, "s")):
        points = [
            (params.factor, f1)
            for params, f1 in tuning.tried.items()
            if params == replace(best, baseline=params.baseline, factor=params.factor)
            and params.baseline == baseline
        ]
        axes.plot(*np.transpose(points), color=colour, marker=marker, ms=3, label=baseline)
    axes.set(xscale="log", xlabel="Factor over the baseline", ylabel="F1 in the fit", ylim=(0, 1.02))
    axes.set_xticks([0.1, 1, 10], ["0.1", "1", "10"])
    axes.set_title("Step 3, at the fitted q, T and L", size=7.5)
    axes.legend()


def _draw_first_parameter(axes: "Axes", tuning: Tuning) -> None:
    best: Any = tuning.best
    first = next(each for each in parameters_of(type(best)) if each.tries)
    settings = first.tries
    axes.plot(
        settings, [tuning.tried[replace(best, **{first.name: value})] for value in settings], color=BLUE
    )
    axes.plot(getattr(best, first.name), tuning.tried[best], "o", color=BLUE, ms=4, label="fitted")
    axes.axvline(first.default, color=MUTED, ls=":", label="default")
    axes.set(xlabel=first.title, ylabel="F1 in the fit")
    axes.set_title("With the other settings as fitted", size=7.5)
    axes.legend()


def _draw_gain(axes: "Axes", tuning: Tuning) -> None:
    parts = [part for part in tuning.parts if part.default.f1 is not None]
    rows = np.arange(len(parts))
    before, after = np.array([(part.default.f1, part.tuned.f1) for part in parts], float).T
    axes.hlines(rows, before, after, color=RULE, lw=2, zorder=0)
    axes.plot(before, rows, "o", ms=5.5, color=MUTED, mfc="w", label="default")
    axes.plot(after, rows, "o", ms=3.5, color=BLUE, label="tuned")
    named = len(parts) <= _MOST_NAMED_PARTS
    axes.set_yticks(
        rows if named else [], [shortened(part.name.replace(" to ", "–"), 17) for part in parts] * named
    )
    # A fixed right end and a least width keep a trifling difference from filling the picture.
    lowest = min(before.min(), after.min(), 0.95)
    axes.set_xlim(lowest - (1 - lowest) / 10, 1 + (1 - lowest) / 20)
    axes.set(xlabel="F1", ylim=(len(parts) - 0.5, -0.5 - len(parts) / 5))
    axes.set_title("Left out of the fit", size=7.5)
    axes.legend(ncols=2, loc="upper center", columnspacing=0.5, handletextpad=0, borderaxespad=0)
