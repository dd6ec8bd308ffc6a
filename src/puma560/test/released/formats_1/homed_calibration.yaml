format_version: 1
model: model
hal_file: arm.hal
speed_scale: 0.1
joints:
  joint_1: {urad_per_count: 100, sign: 1, zero_counts: 500}
  joint_2: {urad_per_count: 100, sign: -1, zero_counts: 0}
  joint_3: {urad_per_count: 100, sign: 1, zero_counts: 0}
  joint_4: {urad_per_count: 100, sign: 1, zero_counts: 0}
  joint_5: {urad_per_count: 100, sign: 1, zero_counts: 0}
  joint_6: {urad_per_count: 100, sign: 1, zero_counts: 0}
wrist_coupling: [[1, 0, 0], [-0.01, 1, 0], [0.02, -0.18, 1]]
homing:
  marks_deg: [0, 30, 0, 0, 0, 0]
  counts_per_index: [1000, 800, 1000, 1000, 1000, 500]
  table: homing_table.yaml
