"""Agreement with a reference: of tracks, of event files, and of every sensor."""
