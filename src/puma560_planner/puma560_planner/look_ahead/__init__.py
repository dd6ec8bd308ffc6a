"""Stage 4: how fast each place of the path may be taken."""
