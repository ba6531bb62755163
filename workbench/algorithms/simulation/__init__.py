"""A seeded model of a sleeper, the bed and its sensors. Start from `scenes`."""
