"""The bar of steps: where the night stands, and the one next action."""
