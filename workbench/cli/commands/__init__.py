"""Private. One module for each command; its `command` is found by the module's name."""
