"""Putting recordings on one clock."""
