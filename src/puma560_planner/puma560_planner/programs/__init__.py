"""Motion programs: their files, a run against a simulated clock, and its plot."""
