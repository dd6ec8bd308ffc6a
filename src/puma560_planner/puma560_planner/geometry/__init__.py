"""Each move becomes a curve."""
