"""The jobs of a flat blade that lies level across the fish: a whole side, or portions."""
