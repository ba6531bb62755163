"""Estimating the scratching time from a sample of the night that a person watches."""
