"""The estimate in words, the same in the window, the terminal and the report."""

from workbench.analysis.review.state import NEAR_ENOUGH_POINTS, Estimate
from workbench.model.channel import BED_ROLES, WORN_ROLES
from workbench.model.document import Document
from workbench.model.plural import count_text
from workbench.model.timetext import length_text


def range_text(estimate: Estimate, unit: str = "") -> str:
    return f"{estimate.tst_percent:.2f}{unit} (95 % range {estimate.low:.2f} to {estimate.high:.2f})"


def effort_text(estimate: Estimate) -> str:
    unclear = f", {estimate.unclear} unclear" * bool(estimate.unclear)
    items = count_text(estimate.answered, "item")
    return f"{items} answered{unclear}; {length_text(estimate.watched_s)} watched"


def precision_text(estimate: Estimate) -> str:
    aim = f"±{estimate.precision_percent:g} %"
    reach = max(estimate.high - estimate.tst_percent, estimate.tst_percent - estimate.low)
    if not estimate.precise:
        share = reach / estimate.tst_percent * 100 if estimate.tst_percent else float("inf")
        now = f"±{share:.0f} %" if share < 100 else f"±{reach:.2f} points"
        return f"Precision {aim} is not reached yet: now {now}."
    if reach > estimate.tst_percent * estimate.precision_percent / 100:
        return (
            f"Precision reached: there is so little scratching that ±{NEAR_ENOUGH_POINTS:g} points will do."
        )
    return f"Precision {aim} is reached."


def assumptions_text(document: Document) -> str:
    said = "The range assumes that every answer is right"
    if document.channels_with(*BED_ROLES):
        return f"{said}, and that scratching moves a sensor."
    if document.channels_with(*WORN_ROLES):
        return f"{said}, and covers only scratching that moves a worn sensor."
    return f"{said}."
