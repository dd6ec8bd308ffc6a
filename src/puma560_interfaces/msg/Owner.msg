# On planner/owner: who has the arm, and why it stands still.

# The client that has reserved the arm or is moving it; empty if there is none.
string name

# Whether every other client is refused.
bool reserved

# The user's override, as last set on planner/speed.
float64 speed

# What keeps the arm still, for people to read; empty if nothing does.
string hold
