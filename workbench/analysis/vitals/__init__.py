"""Finding heartbeats and breaths, and reading back those that are stored."""
