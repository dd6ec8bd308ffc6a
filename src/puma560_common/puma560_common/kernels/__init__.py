"""What compiled code is written with, and the means to run it without Numba."""
