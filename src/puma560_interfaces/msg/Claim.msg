# On planner/claim: a client's proof of life, and its terms for the motions that it makes. Not public.

# Above 0, and new for each claim. The id of each of its goals holds it.
uint64 id

# For people to read.
string name

# The claim ends after so many seconds of silence, and its motion waits after a tenth of them. 0 ends it now.
float64 timeout

# Whether every other client is to be refused.
bool reserve

# A share of the programmed speeds, from 0 to 1, and why it is 0.
float64 pace
string hold
