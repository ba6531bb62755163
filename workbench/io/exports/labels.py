"""How segments appear to programs that know less about them than a session does."""

from workbench.model.segments import Segment, Status

# Other programs know nothing of a status, so a rejected bout must not look like a bout to them.
REJECTED_PREFIX = "rejected:"


def exported_label(segment: Segment) -> str:
    return REJECTED_PREFIX + segment.label if segment.status == Status.REJECTED else segment.label


def lanes(segments: list[Segment], clearance_s: float = 0.0) -> list[int]:
    """For formats that forbid overlaps: the first lane with room for each of these time-ordered segments."""
    free_from_s: list[float] = []
    chosen = []
    for segment in segments:
        lane = next(
            (n for n, free_s in enumerate(free_from_s) if free_s <= segment.start_s), len(free_from_s)
        )
        free_from_s[lane : lane + 1] = [segment.end_s + clearance_s]
        chosen.append(lane)
    return chosen
