"""The ROS side of the cell: nodes that only convert messages."""
