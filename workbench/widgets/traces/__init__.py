"""The lanes, the overview and the time axis."""
