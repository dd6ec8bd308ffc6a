"""The ROS side of the controller: messages in and out of the plain `ControlLoop`."""
