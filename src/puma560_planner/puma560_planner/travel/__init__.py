"""Finding the way for a `Travel`. Each search is a generator that yields often, so that it can share a thread."""
