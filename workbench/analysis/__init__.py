"""Private. Runs the algorithms over a session, with progress and cancel."""
