"""Stepping through segments and deciding on them."""
