"""Measuring the bed, checking its signals, and applying a stored calibration."""
