"""How long nodes may take to find each other. This imports no ROS."""

# Fast DDS repeats a node's announcement every 3 s, and that of a topic every second. Either is lost when it comes to
# a node that is being held up and whose socket is full, so this leaves time for two repeats and then one.
DISCOVERY_TIME = 7.0  # s
