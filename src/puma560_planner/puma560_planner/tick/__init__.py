"""Stage 5: the next piece of commanded motion."""
