"""Sleep and wake from movement, with the sleep opportunity and non-wear."""
