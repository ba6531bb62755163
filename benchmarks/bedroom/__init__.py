"""Made-up bedrooms, for fitting the bed network and for measuring it on new ones."""
