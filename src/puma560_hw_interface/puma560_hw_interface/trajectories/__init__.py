"""From a trajectory to one continuous command: its checks, its curve, and the controller that follows it."""
