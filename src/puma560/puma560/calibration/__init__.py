"""What `puma560 calibrate` does for each thing that it measures."""
