# What stands round the arm, and what it carries.

Obstacle[] obstacles
Obstacle[] payload

# The floor's height in base_link; -inf if there is none.
float64 floor
