"""The back end for an arm whose drives are run by LinuxCNC's HAL."""
