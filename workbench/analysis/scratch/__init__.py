"""Running a scratch detector, and the views of its work."""
