"""Goes on the PYTHONPATH of the build, and of nothing else."""
