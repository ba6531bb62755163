"""Private. The panel of the calibration and the signal check."""
