"""The label that a segment carries outside a session."""

from workbench.model.segments import Segment, Status

# Other programs know nothing of a status, so a rejected bout must not look like a bout to them.
REJECTED_PREFIX = "rejected:"


def exported_label(segment: Segment) -> str:
    return REJECTED_PREFIX + segment.label if segment.status == Status.REJECTED else segment.label
