"""Finding movements, reading back those that are stored, and the turnover classifier."""
