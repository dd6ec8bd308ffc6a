"""The sensing, run over a recording instead of an arm."""
