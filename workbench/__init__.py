"""Scratch Workbench: score scratching during sleep. Research software, not a medical device."""
