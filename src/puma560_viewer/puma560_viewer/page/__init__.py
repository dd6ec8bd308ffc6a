"""What every part of the page shares: its server, its notices, and the stop button."""
