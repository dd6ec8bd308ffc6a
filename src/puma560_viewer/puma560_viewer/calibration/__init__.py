"""Homing the arm, and recording points to calibrate it by."""
