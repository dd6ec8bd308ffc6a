"""Jogging for as long as a button is held."""
