"""Private. The session file and its journal."""
