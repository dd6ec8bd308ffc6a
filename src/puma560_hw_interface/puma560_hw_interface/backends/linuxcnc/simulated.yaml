# The calibration that `--calibration simulated` names: motors that start at their zeros, and so need no homing.
format_version: 1

# For a real arm, start from arm.yaml, which explains these numbers.
# model: corke
hal_file: simulated.hal
speed_scale: 0.25
joints:
  joint_1: {urad_per_count: 100.35, sign: 1, zero_counts: 0}
  joint_2: {urad_per_count: 72.847, sign: -1, zero_counts: 0}
  joint_3: {urad_per_count: 116.99, sign: 1, zero_counts: 0}
  joint_4: {urad_per_count: 82.634, sign: -1, zero_counts: 0}
  joint_5: {urad_per_count: 87.360, sign: -1, zero_counts: 0}
  joint_6: {urad_per_count: 163.87, sign: -1, zero_counts: 0}
wrist_coupling:
  - [1, 0, 0]
  - [-0.0139037, 1, 0]
  - [0.0130401, -0.180556, 1]
