"""From readings to what the knife feels. Nothing here moves the arm, or knows the simulated fish."""
