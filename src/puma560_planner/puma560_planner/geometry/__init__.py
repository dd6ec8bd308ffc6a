"""Curves: the one that each move becomes, and the cubics between the points of a piece."""
