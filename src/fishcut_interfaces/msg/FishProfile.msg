# A simulated fish's true shape, for scoring. Metres, along the board and above it.

string name
float64[] along
float64[] skin
float64[] bone
