"""Scenes as ROS messages."""
