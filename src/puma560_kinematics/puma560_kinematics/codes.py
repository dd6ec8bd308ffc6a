"""The integers by which the library and its kernels talk, and the names that users know them by."""

# A branch is the sum of these, so 0 is shoulder right, elbow up, wrist not flipped.
LEFT, DOWN, FLIP = 4, 2, 1
# For each part of the arm, its bit, and its labels without and with that bit.
LABELS = {"shoulder": (LEFT, ("right", "left")), "elbow": (DOWN, ("up", "down")), "wrist": (FLIP, ("noflip", "flip"))}

BASE_FRAME, TOOL_FRAME, WRIST_FRAME = range(3)
JACOBIAN_FRAMES = {"base": BASE_FRAME, "tool": TOOL_FRAME, "wrist": WRIST_FRAME}

# The IK kernel's options are a bit for each branch wanted, and some more.
ALL_BRANCHES, FIT_RANGES, DROP_OUT_OF_RANGE = 0xFF, 1 << 8, 1 << 9
SEEDED = 1 << 10  # the seed is the caller's, and may be the last point of a path
ROUNDED = 1 << 11  # take the pose for rounded, whatever its digits
NEAREST_ONLY = 1 << 12  # the other solutions will not be used
# It returns a listing: the number of solutions in the lowest bits, then three bits for the branch of each.
COUNT_BITS, COUNT_MASK = 4, 0xF
# The listing is negative if the pose's rounding may have changed the answer, which then needs a second look.
DOUBTFUL = -1 << 32
# What it returns in place of that when its input is no good.
UNSOUND = -1


def range_options(respect_limits: bool, seeded: bool) -> int:
    """Without limits, a seed alone chooses the turns."""
    if respect_limits:
        return FIT_RANGES | DROP_OUT_OF_RANGE | SEEDED * seeded
    return SEEDED if seeded else FIT_RANGES
