"""What the window derives from the declared analyses and outcomes."""
