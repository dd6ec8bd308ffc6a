"""What the PUMA 560 packages share. The errors and `Trajectory` are public; the rest serves the suite itself."""

from puma560_common.errors import InputError, MissingDependency, Refused
from puma560_common.trajectory import Trajectory

__all__ = ["InputError", "MissingDependency", "Refused", "Trajectory"]
