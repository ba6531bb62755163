"""Private. From files to a session: reading, timing, naming, joining and placing."""
