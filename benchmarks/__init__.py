"""Measurements of accuracy and speed, and the scripts that refit the shipped coefficients."""
