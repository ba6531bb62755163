"""Private. The panel and the lanes of heartbeat and breathing."""
