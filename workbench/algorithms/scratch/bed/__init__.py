"""`auto` for one to four bed sensors."""
