"""A force sensor on the tool. Its ROS interface and its files are public; these modules are not."""
