"""Private. The bed's resonance, each leg's gain, and the check for faulty channels."""
