"""Private. Templates and fitted coefficients."""
