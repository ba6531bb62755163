"""Private. Channels, clocks, segments, tracks and reversible edits. No files, no Qt."""
