"""The cycle of read, update and write, what it watches for, and the thread that runs it."""
