"""Comparison tables, agreement plots and reports in the window."""
