"""The fish-cutting cell. Its public surface is its launch file, its ROS names and its file formats."""

__all__: list[str] = []
