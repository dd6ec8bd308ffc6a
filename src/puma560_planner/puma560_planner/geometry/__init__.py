"""Stage 1: each move becomes a curve."""
