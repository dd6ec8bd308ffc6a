"""The simulated fish and its sensor. The cutting behaviour never imports this package."""
