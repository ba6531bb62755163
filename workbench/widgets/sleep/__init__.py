"""Sleep and posture in the window."""
