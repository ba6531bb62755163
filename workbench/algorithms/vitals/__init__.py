"""Private. Heartbeat and breathing from bed sensors, pressure sheets and reference sensors."""
