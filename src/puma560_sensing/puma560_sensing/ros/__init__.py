"""The `force_sensor` node, and what other nodes need to hear a sensor."""
