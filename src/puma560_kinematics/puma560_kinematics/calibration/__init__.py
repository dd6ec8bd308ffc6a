"""Fitting a model to the arm that is really there."""
