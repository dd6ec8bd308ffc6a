# What the vertical cut at one station found. Metres, along the board and above it.

float64 along
float64 skin    # the height at which flesh was first felt
float64 height  # the height at which the knife came to rest
bool bone       # false if it stopped at the recipe's lowest height instead
