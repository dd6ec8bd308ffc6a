"""The cell in one process on a simulated clock. As `nodes` does over ROS, it joins behaviour and simulation."""
