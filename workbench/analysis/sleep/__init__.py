"""Sleep and wake, the nights of a long recording, and the outcomes that trials report."""
