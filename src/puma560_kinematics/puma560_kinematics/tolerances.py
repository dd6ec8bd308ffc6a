"""The tolerances and size limits that the library's promises rest on."""

# Each of these three may add its own size to a solution's error, which is promised to stay under 1e-9 m and rad.
REACH_TOLERANCE = 1e-10  # m; a wrist centre this little out of reach is solved at the edge
RANGE_TOLERANCE = 1e-10  # rad; an angle this little out of its joint's range is moved to the end of the range
WRIST_TOLERANCE = 1e-10  # rad; this near the wrist singularity, joint 4 keeps the seed's angle

EXACT = 1e-9  # m and rad; that promise

# A pose that has no exact solution may be missed by this much: twice the most that five decimals can move it.
ROUNDED_POSITION = 2e-5  # m
ROUNDED_ANGLE = 4e-5  # rad
SMALL_STEP = 0.35  # rad, or 20°; a solution whose joints are all this near the seed's continues a path from it

SINGULAR = 1e-6  # m or rad; a solution this near a singularity is flagged

EXACT_ROTATION = 1e-11  # a matrix this near to a rotation is used as it is
ROUNDED_ROTATION = 2e-3  # a matrix this near, as one typed to three decimals is, gives way to the nearest rotation

SURELY_NOT_METRES = 5.0  # a position so far off was written in another unit
MAX_MAGNITUDE = 1e6  # of any number that is passed in
