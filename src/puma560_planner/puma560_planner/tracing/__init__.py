"""Stage 2: a curve becomes a table of short cubics in joint space."""
