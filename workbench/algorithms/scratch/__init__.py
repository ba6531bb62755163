"""Finding scratching: each detector gives evidence over time, and the evidence gives bouts."""
