"""A night's agreement with its reference. Reports give it a table of its own, so these are only columns."""

from collections.abc import Callable

from workbench.analysis.comparison.tracks import Comparison, compare_tracks
from workbench.analysis.outcome import Outcome, Scored, Value, part_of


def _compared(night: Scored) -> Comparison | None:
    return (
        compare_tracks(night.document, night.track, night.reference)
        if night.track and night.reference
        else None
    )


def _column(key: str, title: str, definition: str, pick: Callable[[Comparison], Value]) -> Outcome:
    measure = part_of(_compared, pick)
    return Outcome(key=key, title=title, definition=definition, measure=measure, decimals=2, listed=False)


OUTCOMES = (
    Outcome(
        key="reference",
        title="Reference",
        definition="The track that the result is compared with.",
        measure=lambda night: night.reference.name if night.reference else "",
        decimals=None,
        listed=False,
    ),
    _column("reference_tst_percent", "Reference TST%", "Its TST%.", lambda it: it.reference_tst_percent),
    _column("tst_error_points", "TST% error", "As `compare` gives it.", lambda it: it.tst_error_points),
    _column("rmse_s", "RMSE", "Of the lengths of matched bouts.", lambda it: it.rmse_s),
    _column(
        "sensitivity", "Sensitivity", "The share of its scratching that was found.", lambda it: it.sensitivity
    ),
    _column(
        "precision", "Precision", "The share of what was found that it confirms.", lambda it: it.precision
    ),
    _column("f1", "F1", "The harmonic mean of sensitivity and precision.", lambda it: it.f1),
    _column("kappa", "Kappa", "Cohen's kappa over epochs.", lambda it: it.kappa),
)
