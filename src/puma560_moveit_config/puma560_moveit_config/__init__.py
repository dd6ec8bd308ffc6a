"""MoveIt's configuration, made from a model. Use it through `moveit.launch.py`, or the program `write_config`."""
