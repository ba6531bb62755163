"""Opening and saving sessions, and the page that shows while none is open."""
