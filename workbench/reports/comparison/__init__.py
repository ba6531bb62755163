"""Tables and plots of the agreement with a reference."""
