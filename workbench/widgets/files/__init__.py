"""Private. Files in and out: the import dialog, channel roles, and the export dialogs."""
