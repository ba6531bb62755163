"""The lying posture, and the time spent in each."""
