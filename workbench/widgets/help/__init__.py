"""Help: the command search, the keys, the guide and the manual."""
