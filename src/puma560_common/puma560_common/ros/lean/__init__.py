"""The one place that uses private names of rclpy. `ros.executor` decides whether it is used, and imports it."""
