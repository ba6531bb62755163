"""Motion, sound and clips from a session's videos."""
