format_version: 1
mass: 0.45
center_of_mass: [0.002, -0.001, 0.06]
sign: -1
bias:
  force: [4.5, -2.0, 7.25]
  torque: [0.1, -0.2, 0.05]
mounting:
  position: [0.0, 0.0, 0.016]
  quaternion: [0.0, 0.0, 0.6, 0.8]
noise:
  at_rest: 0.04
  in_motion: 0.1
delay: 0.006
