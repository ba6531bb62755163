"""Private. Writes tracks and signals in other programs' formats."""
