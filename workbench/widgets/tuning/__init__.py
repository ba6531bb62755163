"""Fitting, saving and sharing detection profiles."""
