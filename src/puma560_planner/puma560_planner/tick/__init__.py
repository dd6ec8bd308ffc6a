"""The next piece of commanded motion."""
