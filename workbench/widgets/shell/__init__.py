"""The window frame that every feature plugs into."""
