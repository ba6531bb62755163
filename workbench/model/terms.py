"""Terms that are explained wherever they first appear, in the same words."""

# To every sleep researcher TST is total sleep time.
TST_MEANING = (
    "TST is the total scratching time, not total sleep time. TST% is its share of Tm, the measured time: "
    "what was recorded between lights-off and lights-on, less what is excluded."
)


def tst_error_text(points: float) -> str:
    """The TST% error, which is reference minus track, by its direction."""
    if round(points, 2) == 0:
        return "the same TST%"
    return f"{abs(points):.2f} points too {'low' if points > 0 else 'high'}"
