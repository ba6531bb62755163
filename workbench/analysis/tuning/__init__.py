"""Fitting a profile to scored nights, and measuring it on what the fit did not see."""
