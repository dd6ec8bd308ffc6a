from puma560_planner.moves import Arc, JointMove, Line, MoveRefused, SemicircleUp

__all__ = ["Arc", "JointMove", "Line", "MoveRefused", "SemicircleUp"]
