"""Scratching from sensors worn on the hand or arm."""
