# On planner/steering: what planner/twist or planner/offset carries, from a client with a Claim. Not public.

std_msgs/Header header
uint64 claim

# Three for an offset, or six for a twist.
float64[<=6] values
