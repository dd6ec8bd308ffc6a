"""Starts the arm. Its public surface is its launch file."""

__all__: list[str] = []
