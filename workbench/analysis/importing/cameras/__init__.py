"""Sorts video clips into cameras, and places each clip on the session clock."""
