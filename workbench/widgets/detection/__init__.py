"""Running the scratch detectors, and looking into them."""
