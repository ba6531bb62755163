"""Running a folder of nights, and working through them."""
