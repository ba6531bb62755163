"""Private. Everything Qt."""
