"""Movements, the plan of the bed, and Shiba's classifier in the window."""
