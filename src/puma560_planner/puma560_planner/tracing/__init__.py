"""A curve becomes a table of short cubics in joint space."""
