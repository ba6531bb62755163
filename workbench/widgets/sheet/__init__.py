"""Private. The heat map of a pressure sheet."""
