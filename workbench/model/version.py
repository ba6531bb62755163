"""The program's version, which every detector run and report records."""

__version__ = "0.1.0"
