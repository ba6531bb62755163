"""Private. Arrays in, arrays out. No sessions, no Qt."""
