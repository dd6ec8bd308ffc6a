"""Red, green and blue from 0 to 1, the same in the report, the browser and RViz."""

from fishcut_task.state import Contact

FLESH_COLOUR = (0.96, 0.55, 0.45)
BONE_COLOUR = (0.80, 0.76, 0.64)
SMALL_BONE_COLOUR = (1.0, 1.0, 0.94)  # thin, and seen through flesh
FREE_COLOUR = (0.93, 0.42, 0.22)  # flesh that has come off
CUT_COLOUR = (0.62, 0.10, 0.16)
BOARD_COLOUR = (0.45, 0.61, 0.66)  # dark enough for steel and pale bone to stand out
HOLD_COLOUR = (0.30, 0.32, 0.36)
CONTACT_COLOURS = {Contact.NONE: (0.0, 0.45, 0.70), Contact.FLESH: (0.90, 0.55, 0.0), Contact.BONE: (0.70, 0.0, 0.15)}
