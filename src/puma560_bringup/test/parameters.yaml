# A plain name, although the nodes run in a namespace.
planner:
  ros__parameters:
    keep_out: [-0.6, 0.4, 0.0, 0.0, 0.9, 1.5]
