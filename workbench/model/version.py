"""The program's version, which every detector run and report records."""

__version__ = "0.2.0"
