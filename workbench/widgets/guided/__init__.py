"""The guided review in the window."""
