"""Turnovers, sitting up, bed exits and other movements, from the load on the bed's legs."""
