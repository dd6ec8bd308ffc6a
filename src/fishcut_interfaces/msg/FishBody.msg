# A simulated fish's true shape in three dimensions, for scoring. Metres and radians.

FishProfile profile
float64[] width       # from back to belly, at each of the profile's places
float64[] bone_width
float64 across        # of the fish's middle, from the board's mid-line
float64 yaw           # by which the fish is turned about its middle
