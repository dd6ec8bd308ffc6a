"""The columns of the arrays that the planner's Python and its kernels share. Importing this loads no Numba.

Kernels, which Numba compiles when it is installed, do not check their input.

Distance along a path, `s`, is in metres: the tool's travel, or `METRES_PER_RADIAN` times the angle that the tool (in a
joint move, the furthest joint) turns, if that is more. Speed profiles are reckoned in the square of ds/dt, here called
energy, because a constant acceleration makes it linear in `s`.
"""

METRES_PER_RADIAN = 0.25

# Limits: four rows of six.
LOWER, UPPER, MAX_SPEED, MAX_ACCELERATION = range(4)
RANGE_SLACK = 1e-9  # rad; rounding, for a move that ends on a joint's limit

# A curve is one row, and so is each interval of a path's table. Both start with a length and a cubic in joint space.
LENGTH = 0
CUBIC = 1  # four coefficients, lowest power first, each for six joints

# The rest of a curve.
KIND = 25
JOINT_CURVE, TOOL_CURVE, BLEND_CURVE = range(3)
START_POSE = 26  # three axes and the origin
FIRST_LEG, SECOND_LEG = 38, 58  # only a blend has a second
CURVE_WIDTH = 78

# A leg, from its own first column. At fraction f it has moved the tool by
# f chord + (cos(f sweep) - 1) radial + sin(f sweep) lateral, and turned it by f angle about the axis.
LEG_LENGTH, CHORD, RADIAL, LATERAL, SWEEP, AXIS, ANGLE = 0, 1, 4, 7, 10, 11, 14
FIRST_TO_END = 15
NEITHER, POSITION, ORIENTATION = range(3)
SLOW_PROFILE, QUICK_PROFILE = 16, 18  # each a trapezoid's ramp time and duration, unless NEITHER ends first

# The rest of an interval: what the goal asks for there...
START, SPEED, ACCELERATION, ENDS_AT_REST = 25, 26, 27, 28
# ...and the energies that bound the motion, each linear from the interval's start to its end.
CAP_START, CAP_END, CAP_LIMIT = 29, 30, 31  # from the joints' speed limits
BRAKE_START, BRAKE_END, BRAKE_LIMIT = 32, 33, 34  # from having to slow down for what lies ahead
WISH_START, WISH_END, WISH_LIMIT = 35, 36, 37  # from the programmed speeds ahead, as scaled by the override
STEADY = 38  # the most energy at which the joints allow the whole interval to be taken at one speed
INTERVAL_WIDTH = 39

# A passage is a stretch of a curve, round a meeting with the wrist singularity, on which joint 4 is damped.
CENTRE, BEFORE, AFTER, HEADING, HEADING_RATE, DAMPING = range(6)
PASSAGE_WIDTH = 6

# A point of the commanded motion. The columns after the joints' belong to whatever generated it.
TIME, ANGLES, RATES = 0, 1, 7
INTERVAL, DISTANCE, PATH_SPEED, OFFSET, OFFSET_VELOCITY = 13, 14, 15, 16, 19  # following a path
POSE, TWIST, WRIST_HEADING = 13, 25, 31  # jogging
POINT_WIDTH = 32

# What stands in a motion's way. The first three are followed by a joint's index.
SPEED_LIMIT, ACCELERATION_LIMIT, JOINT_RANGE = 0, 6, 12
CONTACT, OUT_OF_REACH, WRIST_SINGULARITY, TOO_ABRUPT = 18, 19, 20, 21
NOTHING = -1
