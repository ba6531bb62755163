"""Tracks as wholes: scorers, blind scoring, consensus, the measured period and the history."""
