"""The arithmetic, compiled by Numba when it is installed. Nothing here checks its input."""
