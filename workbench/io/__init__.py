"""Private. Readers, the session store, video and exports."""
