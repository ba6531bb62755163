"""Camera truth: skipping stillness in blind mode, and recording what was seen."""
