"""Red, green and blue from 0 to 1, the same in the report, the browser and RViz."""

from fishcut_task.state import Contact

FLESH_COLOUR = (0.96, 0.55, 0.45)
BONE_COLOUR = (0.80, 0.76, 0.64)
FREE_COLOUR = (0.93, 0.42, 0.22)  # flesh that has come off
CUT_COLOUR = (0.62, 0.10, 0.16)
BOARD_COLOUR = (0.90, 0.92, 0.94)
CONTACT_COLOURS = {Contact.NONE: (0.0, 0.45, 0.70), Contact.FLESH: (0.90, 0.55, 0.0), Contact.BONE: (0.70, 0.0, 0.15)}
