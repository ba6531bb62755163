"""The labels of a posture track."""

SUPINE, LEFT, RIGHT, UNKNOWN = "supine", "left", "right", "unknown"
POSTURES = (SUPINE, LEFT, RIGHT)
