"""Video files: linking them to a session, finding the right frame, and writing clips."""
