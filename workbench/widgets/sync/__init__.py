"""Putting the sources on one clock, by hand or automatically."""
