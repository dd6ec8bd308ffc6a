# Whether the arm can move. Latched, and published on every change.

std_msgs/Header header

# True while the controller is active, no fault is latched and the arm is referenced.
# Otherwise every trajectory is refused.
bool ready

# The latched fault's name in snake_case, such as "emergency_stop" or "following_error"; empty if there is none.
string fault

# The fault's cause, or why the arm is not ready, for people to read.
string detail

# The fraction of the model's joint speed limits that trajectories may use, above 0 and up to 1.
float64 speed_scale 1.0
