"""Undo, moving through time, playback and appearance."""
