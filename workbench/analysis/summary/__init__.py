"""A night in numbers, for the window, the reports and the studies."""
