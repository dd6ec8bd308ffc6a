"""Measuring what a sensor file holds."""
