"""Private. Many nights at once."""
