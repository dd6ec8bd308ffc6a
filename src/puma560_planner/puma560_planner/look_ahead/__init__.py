"""How fast each place of the path may be taken."""
