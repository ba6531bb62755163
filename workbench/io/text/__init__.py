"""Tables of text as loggers and people save them. Every text format is read through this package."""
