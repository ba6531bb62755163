"""Putting tables, charts and reports into files, whatever they say."""
