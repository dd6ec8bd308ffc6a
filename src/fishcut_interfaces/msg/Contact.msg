# What the knife touches. A sensor publishes this at a steady rate, not only on change: silence is a fault.

uint8 NONE=0
uint8 FLESH=1
uint8 BONE=2

std_msgs/Header header
uint8 state
