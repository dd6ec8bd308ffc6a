"""From incremental encoders to angles: an index gives the exact count, and a coarse angle says which index it is."""
