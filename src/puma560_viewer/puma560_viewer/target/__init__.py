"""Moving to a pose that the user drags or types."""
