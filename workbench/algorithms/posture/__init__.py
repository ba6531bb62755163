"""The lying posture, from a pressure mat or from the bed's legs."""
